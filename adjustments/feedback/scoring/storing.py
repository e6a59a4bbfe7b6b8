"""Scores a portfolio afresh and stores the result, all at once or not at all."""

from collections.abc import Callable, Iterable
from datetime import datetime

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from adjustments.cycles.selectors import settings_of
from adjustments.feedback.models import ScoredLead
from adjustments.feedback.scoring.data import load_scoring_data
from adjustments.feedback.scoring.experts import expert_scorecards
from adjustments.feedback.scoring.portfolio import portfolio_report, review_totals, scored_leads
from adjustments.track_record.models import ExpertScorecard, Scorecard
from planning.accounts.models import User
from planning.inbox.services import notify
from planning.portfolios.models import Portfolio
from planning.text import Message

_REPLACED = ["report", "recent", "outcomes"]


def score_portfolio(portfolio_id: int, progress: Callable[[float], None] = lambda _: None) -> None:
    started = timezone.now()
    portfolio = Portfolio.objects.filter(pk=portfolio_id).first()
    if portfolio is None:
        return
    data = load_scoring_data(portfolio, lambda fraction: progress(0.4 * fraction))
    if data is None:
        _store(portfolio, started, None, [], [])
        return
    totals, whole, data = review_totals(data), data.history, data.in_stock()
    report = portfolio_report(portfolio, data)
    report["stock_outs"] = int(whole.cases.stock_out.sum())
    report["review"] |= totals
    scorecard = Scorecard(portfolio=portfolio, report=report, scored_at=started)
    scorecard.fitted = data.history.fitted()
    progress(0.7)
    cards = list(expert_scorecards(data, whole, settings_of(portfolio).range_confidence / 100))
    _store(portfolio, started, scorecard, cards, scored_leads(data))


@transaction.atomic
def _store(
    portfolio: Portfolio,
    started: datetime,
    scorecard: Scorecard | None,
    cards: list[ExpertScorecard],
    leads: Iterable[ScoredLead],
) -> None:
    portfolio.lock()
    earlier = Scorecard.objects.filter(portfolio=portfolio).first()
    if earlier and earlier.scored_at > started:
        return
    portfolio.expert_scorecards.exclude(expert__in=[card.expert_id for card in cards]).delete()
    if scorecard is None:
        Scorecard.objects.filter(portfolio=portfolio).delete()
        return
    known_since = earlier.known_since if earlier else {}
    periods = (str(row["key"]) for row in scorecard.report["by"]["period"])
    scorecard.known_since = {one: known_since.get(one, started.isoformat()) for one in periods}
    if earlier and earlier.report["review"]["cycle"] >= scorecard.report["review"]["cycle"]:
        scorecard.renewed_at = earlier.renewed_at
    else:
        scorecard.renewed_at = started
        _tell_experts(portfolio, [card.expert_id for card in cards if card.report["cases"]])
    scorecard.save()
    scorecard.leads.only("pk").delete()
    for lead in leads:
        lead.scorecard = scorecard
        lead.save()
    for card in cards:
        card.portfolio = portfolio
    ExpertScorecard.objects.bulk_create(
        cards, update_conflicts=True, unique_fields=["portfolio", "expert"], update_fields=_REPLACED
    )


def _tell_experts(portfolio: Portfolio, expert_ids: list[int]) -> None:
    notify(
        User.objects.filter(pk__in=expert_ids, is_expert=True),
        Message("New feedback on %(portfolio)s", portfolio=portfolio.name),
        body=Message("New sales are in. See how your estimates turned out."),
        path=f"{reverse('feedback:mine')}?portfolio={portfolio.pk}",
    )
