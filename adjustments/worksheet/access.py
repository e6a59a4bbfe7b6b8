"""Which sheet a person is shown."""

from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from adjustments.cycles.access import LEADERS, PARTICIPANTS
from adjustments.cycles.models import Cycle
from adjustments.cycles.selectors import last_cycle
from adjustments.estimates.expert_round import ExpertRound
from adjustments.meeting.state import meeting_state_of
from adjustments.panel.models import Panelist
from adjustments.plans.access import DECIDERS, READERS
from adjustments.plans.models import Plan
from adjustments.rounds.models import Round
from adjustments.worksheet.sheets.base import Sheet
from adjustments.worksheet.sheets.draft import DraftSheet
from adjustments.worksheet.sheets.expert import ExpertSheet
from adjustments.worksheet.sheets.settled import BaselineSheet, ConsensusSheet, PlanSheet
from forecasting.runs.selectors import finished_runs
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.portfolios.access import visible_portfolios
from planning.portfolios.models import Portfolio

EVERYONE = (*PARTICIPANTS, Role.VIEWER)
WRITERS = (*DECIDERS, Role.EXPERT)


def worksheet_portfolios(user: User) -> QuerySet[Portfolio]:
    portfolios = visible_portfolios(user)
    if user.has_role(*READERS):
        return portfolios
    return portfolios.filter(pk__in=_places(user).values("cycle__portfolio"))


def sheet_for(user: User, portfolio: Portfolio, query: Mapping[str, Any]) -> Sheet | None:
    """None where there is nothing to show yet. The query may name a cycle, round, plan or run."""
    plans = Plan.objects.filter(cycle__portfolio=portfolio).select_related("cycle__portfolio")
    plans = plans.order_by("-cycle_id", "-revision")
    if query.get("as") == "expert" or not user.has_role(*READERS):
        return _expert_sheet(user, portfolio, plans.first())
    if query.get("plan") or not user.has_role(*LEADERS):
        plan = _named(plans, query, "plan") or plans.first()
        if plan is None:
            return None
        sheet = PlanSheet(user, plan)
        sheet.is_pinned = bool(query.get("plan"))
        sheet.against = _named(plans, query, "against")
        return sheet
    if round := _named(Round.objects.filter(cycle__portfolio=portfolio), query, "round"):
        return ConsensusSheet(user, round)
    if run := _named(finished_runs(portfolio), query, "run"):
        return BaselineSheet(user, run, is_pinned=True)
    if cycle := _named(portfolio.cycles.all(), query, "cycle") or last_cycle(portfolio):
        return DraftSheet(user, meeting_state_of(cycle))
    run = finished_runs(portfolio).first()
    return BaselineSheet(user, run, is_pinned=False) if run else None


def open_place(user: User, portfolio: Portfolio) -> Panelist | None:
    """The user's place on the panel of a cycle whose round is open."""
    places = _places(user).filter(cycle__portfolio=portfolio, cycle__state=Cycle.State.COLLECTING)
    return places.filter(cycle__rounds__isnull=False, cycle__rounds__closed_at=None).first()


def _expert_sheet(user: User, portfolio: Portfolio, plan: Plan | None) -> Sheet | None:
    if place := open_place(user, portfolio):
        return ExpertSheet(ExpertRound.of(place.cycle.rounds.get(closed_at=None), place))
    place = _places(user).filter(cycle__portfolio=portfolio).last()
    if place is None:
        raise Http404
    # A plan is mostly baseline, which they may yet be asked to do without.
    is_hidden = place.is_blind and place.cycle.takes_judgment
    return PlanSheet(user, plan, place.coverage) if plan and not is_hidden else None


def _places(user: User) -> QuerySet[Panelist]:
    places = user.panels.all() if user.has_role(Role.EXPERT) else user.panels.none()
    return places.select_related("cycle__portfolio", "cycle__run")


def _named(rows: QuerySet[Any], query: Mapping[str, Any], name: str) -> Any:
    text = str(query.get(name) or "")
    if text and not (text.isascii() and text.isdigit() and len(text) < 19):
        raise Http404
    return get_object_or_404(rows, pk=text) if text else None
