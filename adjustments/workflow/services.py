from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from adjustments.cycles.edits import require_positive, required_text
from adjustments.cycles.locks import (
    lock_cycle,
    lock_cycle_and_panel,
    require_planner,
    require_state,
)
from adjustments.cycles.models import BEFORE_MEETING, UNFINISHED, Cycle, JudgmentSettings
from adjustments.cycles.selectors import cycle_under_way, last_cycle, settings_of
from adjustments.cycles.terms import FIXED_ONCE_ASKED, apply_terms, proposed_terms, tidy_terms
from adjustments.delphi.services import close_round, freeze_carried_answers
from adjustments.factors.services import carry_over_factors
from adjustments.panel.services import seat_panel
from adjustments.workflow.carrying import carry_on
from forecasting.runs.models import Run
from forecasting.runs.selectors import latest_run
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.edits import refuse_stale
from planning.inbox.services import notify
from planning.jobs.models import Job
from planning.jobs.services import start_job
from planning.portfolios.models import Portfolio
from planning.text import Conflict, Message, Refusal

# A round's result and a plan are each stored as one value, which PostgreSQL limits in size.
MOST_NUMBERS = 6_000_000
GO_TO_MEETING = "cycle.meeting"


@transaction.atomic
def open_cycle(
    *,
    actor: User | None,
    portfolio: Portfolio,
    run: Run | None = None,
    name: str = "",
    experts: Iterable[User] | None = None,
    carry: bool = False,
    **terms: Any,
) -> Cycle:
    """Freeze a run, starting from the last cycle's terms, panel and continuing factors.

    With `carry`, its answers and decisions stand too, for the periods still ahead.
    """
    require_planner(actor)
    portfolio = Portfolio.objects.select_for_update(no_key=True).get(pk=portfolio.pk)
    if under_way := cycle_under_way(portfolio):
        raise Conflict(
            "The cycle “%(name)s” is still under way. Approve or cancel it first.",
            name=under_way.name,
        )
    run = Run.objects.filter(pk=run.pk).first() if run else latest_run(portfolio)
    if run is None or not run.is_finished or run.portfolio_id != portfolio.pk:
        raise Refusal("A cycle needs a finished baseline run of its portfolio.", on="run")
    if run.series_count * run.horizon > MOST_NUMBERS:
        raise Refusal(
            "A cycle can hold %(most)s numbers, and this run has %(series)s series of %(periods)s "
            "periods. Shorten the horizon, or divide the portfolio.",
            on="run",
            most=MOST_NUMBERS,
            series=run.series_count,
            periods=run.horizon,
        )
    last = last_cycle(portfolio)
    # A cancelled cycle's set-up is usually wanted again, on a better run.
    model = portfolio.cycles.first()
    cycle = Cycle(
        portfolio=portfolio,
        run=run,
        first_period=run.first_period,
        horizon=run.horizon,
        opened_by=actor,
        carry=carry,
        weight_reason=model.weight_reason if model else "",
    )
    proposed = proposed_terms(run, model, settings_of(portfolio))
    apply_terms(cycle, proposed | tidy_terms(terms) | ({"name": name} if name else {}))
    seat_panel(cycle, model, experts)
    if source := model if model and model.factors.exists() else last:
        carry_over_factors(source, cycle)
    if carry:
        carry_on(cycle)
    record(actor, "cycle.open", cycle, Message("Opened the cycle %(cycle)s", cycle=cycle))
    return cycle


@transaction.atomic
def update_cycle(*, actor: User, cycle: Cycle, version: int | None = None, **terms: Any) -> Cycle:
    actor.require(Role.PLANNER)
    cycle = lock_cycle_and_panel(cycle)
    terms = tidy_terms(terms)
    refuse_stale(cycle, version, terms)
    changes = {term: value for term, value in terms.items() if getattr(cycle, term) != value}
    fixed = [term for term in FIXED_ONCE_ASKED if term in changes]
    if fixed and cycle.state != Cycle.State.PREPARING:
        raise Refusal("This cannot change once the experts have been asked.", on=fixed[0])
    if changes:
        cycle.version += 1
        apply_terms(cycle, changes)
        summary = Message("Changed the terms of %(cycle)s", cycle=cycle)
        record(actor, "cycle.update", cycle, summary, details=changes)
    return cycle


@transaction.atomic
def go_to_meeting(*, actor: User | None, cycle: Cycle) -> Cycle:
    """With no answer, given or carried, the consensus is the baseline."""
    require_planner(actor)
    cycle = lock_cycle_and_panel(cycle)
    if open_round := cycle.rounds.filter(closed_at=None).first():
        close_round(actor=actor, round=open_round)
    elif not cycle.rounds.asked().exists():
        freeze_carried_answers(cycle)
    cycle.rounds.update(holds_arguments=False)
    cycle.move_to(Cycle.State.MEETING)
    record(actor, "cycle.meeting", cycle, Message("Took %(cycle)s to the meeting", cycle=cycle))
    notify(
        User.objects.filter(is_approver=True).exclude(pk=actor.pk if actor else 0),
        Message("%(cycle)s is ready for the meeting", cycle=cycle),
        path=cycle.get_absolute_url(),
    )
    return cycle


def start_going_to_meeting(*, actor: User, cycle: Cycle) -> Job | None:
    """`go_to_meeting`, as a job if it has a large consensus to work out."""
    last = cycle.rounds.last()
    if not (last and (last.is_open or not last.number) and cycle.is_large):
        go_to_meeting(actor=actor, cycle=cycle)
        return None
    require_planner(actor)
    require_state(cycle, *BEFORE_MEETING)
    return start_job(
        GO_TO_MEETING,
        Message("Take %(cycle)s to the meeting", cycle=cycle),
        actor=actor,
        arguments={"cycle": cycle.pk},
        next_path=reverse("meeting:agenda", args=[cycle.pk]),
    )


@transaction.atomic
def cancel_cycle(*, actor: User, cycle: Cycle, reason: str) -> Cycle:
    actor.require(Role.PLANNER)
    cycle = lock_cycle(cycle, *UNFINISHED)
    if cycle.plans.exists():
        raise Refusal("This cycle has an approved plan, so it cannot be cancelled.")
    cycle.cancel_reason = required_text(reason, Message("Say why it is cancelled."), "reason")
    panel = list(cycle.panel.select_for_update(of=("self",)).select_related("expert"))
    if cycle.rounds.filter(closed_at=None).update(closed_at=timezone.now()):
        subject = Message("%(cycle)s was cancelled: no answer is needed", cycle=cycle)
        notify([panelist.expert for panelist in panel], subject)
    cycle.save(update_fields=["cancel_reason"])
    cycle.move_to(Cycle.State.CANCELLED)
    summary = Message("Cancelled %(cycle)s: %(reason)s", cycle=cycle, reason=cycle.cancel_reason)
    record(actor, "cycle.cancel", cycle, summary)
    return cycle


@transaction.atomic
def save_settings(
    *, actor: User, portfolio: Portfolio, version: int | None = None, **values: Any
) -> JudgmentSettings:
    actor.require(Role.PLANNER)
    settings = settings_of(Portfolio.objects.select_for_update(no_key=True).get(pk=portfolio.pk))
    refuse_stale(settings, version, values)
    limits = settings.limit_up, settings.limit_down
    for name, value in values.items():
        if not isinstance(value, bool):
            require_positive(value, name)
        setattr(settings, name, value)
    if limits != (settings.limit_up, settings.limit_down):
        settings.limits_changed_at = timezone.now()
    if not 50 <= settings.range_confidence <= 99:
        raise Refusal("Give a number from 50 to 99.", on="range_confidence")
    for name, most in (("round_days", 365), ("most_rounds", 100)):
        if getattr(settings, name) > most:
            raise Refusal("Give a number from 1 to %(most)s.", on=name, most=most)
    settings.version += 1
    settings.save()
    summary = Message("Changed the judgment settings of %(portfolio)s", portfolio=portfolio)
    record(actor, "judgment.settings", portfolio, summary, details=values)
    return settings
