from django.urls import path

from forecasting.schedules.views import schedule_settings

app_name = "schedules"
urlpatterns = [
    path("portfolios/<int:portfolio_id>/settings/schedule/", schedule_settings, name="settings")
]
