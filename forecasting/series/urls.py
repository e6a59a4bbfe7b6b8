from django.urls import path

from forecasting.series import spread_view, views

app_name = "series"
urlpatterns = [
    path("portfolios/<int:portfolio_id>/forecast/", views.page, name="page"),
    path("portfolios/<int:portfolio_id>/forecast/spread/", spread_view.spread, name="spread"),
    path("portfolios/<int:portfolio_id>/series/", views.series_list, name="list"),
]
