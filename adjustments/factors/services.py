from collections.abc import Sequence
from typing import Any

import numpy as np
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext

from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.edits import required_text
from adjustments.cycles.locks import lock_cycle, lock_cycle_and_panel
from adjustments.cycles.models import BEFORE_MEETING, Cycle
from adjustments.factors.models import Factor, FactorKind, FactorScope
from adjustments.factors.selectors import factor_kinds
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.catalogue.scope import Scope
from planning.edits import changed_first, refuse_stale
from planning.inbox.services import notify
from planning.portfolios.scopes import NO_SERIES
from planning.prices.models import PlannedPrice
from planning.prices.services import check_value
from planning.text import Conflict, Message, Refusal

MOST_SCOPES = 2


@transaction.atomic
def add_factor(
    *,
    actor: User,
    cycle: Cycle,
    name: str,
    kind: FactorKind,
    scopes: Sequence[Scope],
    first_period: int,
    last_period: int,
    description: str = "",
    price_change: float | None = None,
) -> Factor:
    """A planner's factor is confirmed at once; an expert's is a proposal."""
    actor.require(Role.PLANNER, Role.EXPERT)
    cycle = lock_cycle(cycle, *BEFORE_MEETING)
    factor = Factor(
        cycle=cycle,
        name=name,
        kind=kind,
        description=description.strip(),
        first_period=first_period,
        last_period=last_period,
        price_change=price_change,
        proposed_by=actor,
        state=Factor.State.CONFIRMED if actor.is_planner else Factor.State.PROPOSED,
    )
    if not kind.is_active:
        raise Refusal("This kind of factor is no longer offered.", on="kind")
    _check(factor, scopes)
    if not actor.is_planner:
        _check_territory(actor, cycle, scopes)
    factor.save()
    _set_scopes(factor, scopes)
    summary = Message("Added the factor “%(factor)s” to %(cycle)s", factor=factor, cycle=cycle)
    record(actor, "factor.add", factor, summary, planners_only=True)
    if actor.is_planner:
        _announce(factor, actor)
    else:
        planners = [cycle.opened_by] if cycle.opened_by else User.objects.filter(is_planner=True)
        subject = Message("A factor was proposed: %(factor)s", factor=factor)
        notify(planners, subject, path=factor.get_absolute_url())
    return factor


@transaction.atomic
def update_factor(
    *,
    actor: User,
    factor: Factor,
    version: int | None = None,
    scopes: Sequence[Scope] | None = None,
    **values: Any,
) -> Factor:
    """`values` may hold name, kind, description, first_period, last_period and price_change."""
    factor = _lock(actor, factor)
    refuse_stale(factor, version, values)
    stored_scopes = [one.scope for one in factor.scopes.all()]
    scopes = stored_scopes if scopes is None else list(scopes)
    if scopes != stored_scopes and version not in (None, factor.version):
        label = baseline_for(factor.cycle).index.label
        raise changed_first(
            stored=[label(scope) for scope in stored_scopes],
            typed=[label(scope) for scope in scopes],
        )
    periods = factor.open_periods
    for name, value in values.items():
        setattr(factor, name, value)
    _check(factor, scopes)
    # Until a round asks about it, a carried factor can be given an earlier or a later end.
    answered = factor.scopes.filter(estimates__round__number__gte=int(scopes == stored_scopes))
    if (scopes != stored_scopes or factor.open_periods != periods) and answered.exists():
        raise Refusal(
            "Experts have already answered for these scopes and periods. "
            "Drop this factor and add another."
        )
    if scopes != stored_scopes:
        factor.scopes.all().delete()
        _set_scopes(factor, scopes)
    _save(actor, factor, "factor.update", Message("Changed the factor “%(name)s”", name=factor))
    return factor


@transaction.atomic
def confirm_factor(*, actor: User, factor: Factor) -> Factor:
    factor = _lock(actor, factor)
    if factor.state != Factor.State.CONFIRMED:
        factor.state = Factor.State.CONFIRMED
        summary = Message("Confirmed the factor “%(name)s”", name=factor)
        _save(actor, factor, "factor.confirm", summary)
        _announce(factor, actor)
    return factor


@transaction.atomic
def drop_factor(*, actor: User, factor: Factor) -> Factor:
    """Its answers in the open round stop counting, until it is confirmed again."""
    factor = _lock(actor, factor)
    factor.state = Factor.State.DROPPED
    _save(actor, factor, "factor.drop", Message("Dropped the factor “%(name)s”", name=factor))
    return factor


@transaction.atomic
def merge_factor(*, actor: User, factor: Factor, into: Factor) -> Factor:
    """`into` is confirmed and gains the evidence. Answers are offered again, not moved."""
    factor, into = _lock(actor, factor), _lock(actor, into)
    if into.pk == factor.pk or into.cycle_id != factor.cycle_id:
        raise Refusal("Choose another factor of the same cycle.", on="into")
    factor.state, factor.merged_into = Factor.State.MERGED, into
    factor.merged.update(merged_into=into)
    into.evidence.add(*factor.evidence.all())
    summary = Message("Merged the factor “%(name)s” into “%(other)s”", name=factor, other=into)
    _save(actor, factor, "factor.merge", summary)
    if open_round := factor.cycle.rounds.filter(closed_at=None).first():
        answers = open_round.estimates.filter(factor_scope__factor=factor)
        notify(
            User.objects.filter(pk__in=answers.values("expert")).exclude(pk=actor.pk),
            Message("“%(name)s” was merged into “%(other)s”", name=factor, other=into),
            body=Message("Your answer to it no longer counts. Please answer the other one."),
            path=reverse("estimates:round", args=[open_round.pk]),
        )
    return confirm_factor(actor=actor, factor=into)


@transaction.atomic
def save_kind(*, actor: User, kind: FactorKind) -> FactorKind:
    actor.require(Role.PLANNER, Role.ADMIN)
    if not kind.code:
        kind.name = required_text(kind.name, Message("Give the kind a name."), "name")
    others = factor_kinds().exclude(pk=kind.pk or 0)
    if str(kind).casefold() in (str(other).casefold() for other in others):
        raise Refusal("There is already a kind with this name.", on="name")
    kind.save()
    record(actor, "factor.kind", kind, Message("Saved the factor kind “%(name)s”", name=kind))
    return kind


def carry_over_factors(source: Cycle, cycle: Cycle) -> None:
    """Copy the factors that reach into a new cycle, without their estimates."""
    cycle_baseline = baseline_for(cycle)
    continuing = source.factors.filter(
        state=Factor.State.CONFIRMED, last_period__gte=cycle.first_period
    )
    for earlier in continuing.prefetch_related("scopes", "evidence"):
        scopes = [one.scope for one in earlier.scopes.all() if len(cycle_baseline.rows(one.scope))]
        if scopes:
            copied = ("kind_id", "name", "description", "first_period", "last_period", "state")
            values = {
                name: getattr(earlier, name) for name in (*copied, "price_change", "proposed_by_id")
            }
            if cycle.carry:
                values["counts_from"] = earlier.open_periods.start
            factor = cycle.factors.create(continues=earlier, **values)
            _set_scopes(factor, scopes)
            factor.evidence.add(*earlier.evidence.all())


def _lock(actor: User, factor: Factor) -> Factor:
    actor.require(Role.PLANNER)
    locked = lock_cycle_and_panel(factor.cycle).factors.get(pk=factor.pk)
    if locked.state == Factor.State.MERGED:
        raise Conflict("“%(name)s” has been merged into another factor.", name=locked)
    return locked


def _save(actor: User, factor: Factor, action: str, summary: Message) -> None:
    factor.version += 1
    factor.save()
    record(actor, action, factor, summary)


def _check(factor: Factor, scopes: Sequence[Scope]) -> None:
    factor.name = required_text(factor.name, Message("Give the factor a name."), "name")
    if factor.first_period > factor.last_period:
        raise Refusal("The last period comes before the first.", on="last_period")
    if not factor.open_periods:
        raise Refusal("None of these periods is open to judgment.", on="first_period")
    if factor.price_change is not None:
        check_value(PlannedPrice.Kind.CHANGE, factor.price_change, on="price_change")
    if not 1 <= len(scopes) <= MOST_SCOPES or len(set(scopes)) < len(scopes):
        raise Refusal("A factor acts on one scope, or on two different ones.", on="scopes")
    if not all(len(baseline_for(factor.cycle).rows(scope)) for scope in scopes):
        raise Refusal(NO_SERIES, on="scopes")


def _check_territory(actor: User, cycle: Cycle, scopes: Sequence[Scope]) -> None:
    panelist = cycle.panel.filter(expert=actor).first()
    if panelist is None:
        raise PermissionDenied(gettext("You are not on the panel of this cycle."))
    cycle_baseline = baseline_for(cycle)
    if not cycle_baseline.index.covered_by(panelist.coverage)[cycle_baseline.rows(scopes[0])].any():
        raise Refusal("This is outside the part of the portfolio that you answer for.", on="scopes")


def _set_scopes(factor: Factor, scopes: Sequence[Scope]) -> None:
    FactorScope.objects.bulk_create(FactorScope(factor=factor, **one.columns) for one in scopes)


def _announce(factor: Factor, actor: User) -> None:
    """Experts who have already finished would otherwise miss a question added mid-round."""
    cycle = factor.cycle
    if open_round := cycle.rounds.filter(closed_at=None).first():
        cycle_baseline = baseline_for(cycle)
        rows = np.concatenate([cycle_baseline.rows(one.scope) for one in factor.scopes.all()])
        panel = cycle.panel.exclude(expert=actor).select_related("expert")
        notify(
            [
                one.expert
                for one in panel
                if cycle_baseline.index.covered_by(one.coverage)[rows].any()
            ],
            Message("A new question in %(cycle)s: %(factor)s", cycle=cycle, factor=factor),
            path=reverse("estimates:round", args=[open_round.pk]),
        )
