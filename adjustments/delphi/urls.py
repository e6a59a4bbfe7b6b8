from django.urls import path

from adjustments.delphi import consensus_page, views
from adjustments.delphi.factor_page import factor_page

app_name = "delphi"
_ROUNDS = "cycles/<int:cycle_id>/rounds/"
urlpatterns = [
    path(_ROUNDS, views.report, name="report"),
    path(f"{_ROUNDS}open/", views.open_round, name="open"),
    path(f"{_ROUNDS}alone/", views.estimate_alone, name="alone"),
    path(f"{_ROUNDS}<int:round_id>/", views.round_page, name="round"),
    path(f"{_ROUNDS}<int:round_id>/lead/", views.lead, name="lead"),
    path(f"{_ROUNDS}<int:round_id>/answers/", views.answers, name="answers"),
    path(f"{_ROUNDS}answers/<int:estimate_id>/redact/", views.redact, name="redact"),
    path("questions/<int:round_id>/results/", views.results, name="results"),
    path("cycles/<int:cycle_id>/factors/<int:factor_id>/", factor_page, name="factor"),
    path("cycles/<int:cycle_id>/consensus/", consensus_page.page, name="consensus"),
]
