from django.urls import path

from forecasting.causal import views

app_name = "causal"
_DRIVERS = "portfolios/<int:portfolio_id>/drivers/"
urlpatterns = [
    path(_DRIVERS, views.driver_list, name="list"),
    path(f"{_DRIVERS}<int:driver_id>/", views.future_values, name="values"),
    path(f"{_DRIVERS}<int:driver_id>/change/", views.change, name="change"),
    path("portfolios/<int:portfolio_id>/forecast/drivers/", views.effects, name="effects"),
]
