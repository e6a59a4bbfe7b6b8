from django.urls import path

from forecasting.studies import views

app_name = "studies"
urlpatterns = [
    path("portfolios/<int:portfolio_id>/forecast/methods/", views.methods, name="methods"),
    path("portfolios/<int:portfolio_id>/forecast/season/", views.season, name="season"),
    path("portfolios/<int:portfolio_id>/forecast/residuals/", views.residuals, name="residuals"),
]
