from django.urls import path

from forecasting.method_choice import views

app_name = "policy"
urlpatterns = [
    path("portfolios/<int:portfolio_id>/settings/forecasting/", views.settings, name="settings"),
    path("portfolios/<int:portfolio_id>/forecast/choose/", views.pin, name="pin"),
]
