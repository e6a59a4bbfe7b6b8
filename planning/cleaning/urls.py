from django.urls import path

from planning.cleaning.views import corrections, events, outliers, series

app_name = "cleaning"
_BASE = "portfolios/<int:portfolio_id>/cleaning/"
urlpatterns = [
    path(_BASE, outliers.waiting, name="outliers"),
    path(f"{_BASE}rule/", outliers.rule, name="rule"),
    path(f"{_BASE}series/<int:series_id>/", series.detail, name="series"),
    path(f"{_BASE}corrections/", corrections.made, name="corrections"),
    path(f"{_BASE}events/", events.marked, name="events"),
    path(f"{_BASE}events/new/", events.mark, name="mark"),
]
