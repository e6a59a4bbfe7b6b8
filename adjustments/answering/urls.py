from django.urls import path

from adjustments.answering.views import questions, rounds

app_name = "estimates"
_ROUND = "questions/<int:round_id>/"
urlpatterns = [
    path("questions/", rounds.question_list, name="list"),
    path(_ROUND, rounds.round_page, name="round"),
    path(f"{_ROUND}act/", rounds.act, name="act"),
    path(f"{_ROUND}answers/", rounds.own_answers, name="mine"),
    path(f"{_ROUND}factors/<int:factor_id>/", questions.factor_page, name="factor"),
    path(f"{_ROUND}direct/", questions.direct_page, name="direct"),
]
