from django.urls import path

from forecasting.monitoring import views

app_name = "monitoring"
_PORTFOLIO = "portfolios/<int:portfolio_id>/"
urlpatterns = [
    path("alerts/", views.alert_list, name="alerts"),
    path(f"{_PORTFOLIO}forecast/control/", views.control, name="control"),
    path(f"{_PORTFOLIO}series/<int:series_id>/control/", views.series, name="series"),
    path(f"{_PORTFOLIO}settings/monitoring/", views.settings, name="settings"),
]
