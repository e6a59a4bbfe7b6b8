"""Writes targets and capacity limits. Nothing here, or anywhere, lets them alter a forecast."""

from collections.abc import Mapping
from uuid import uuid4

import numpy as np
from django.db import transaction

from adjustments.targets.models import Target, TargetBook, TargetType
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.arrays import pack_floats
from planning.audit.services import record
from planning.catalogue.scope import Scope
from planning.edits import changed_first
from planning.portfolios.checks import check_period, check_scope
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.text import Message, Refusal

WRITERS = (Role.PLANNER, Role.APPROVER)
LARGEST = 1e15
NOT_A_TARGET = Message("A target or limit is a number, zero or more.")
# Quantities by period; None stands for none.
Quantities = Mapping[int, float | None]


@transaction.atomic
def set_target(
    *,
    actor: User,
    portfolio: Portfolio,
    kind: str,
    scope: Scope,
    quantities: Quantities,
    in_money: bool = False,
    by: str = "",
    seen: Quantities | None = None,
) -> Target | None:
    """Only the given periods change. `seen` holds what their author saw in them.

    With `by`, the keys of both are the numbers of months, or of fiscal quarters or years.
    """
    actor.require(*WRITERS)
    portfolio.lock()
    type = TargetType(kind, in_money, by)
    check_type(portfolio, type)
    if any(quantity is not None for quantity in quantities.values()):
        check_scope(index_of(portfolio), scope, one_unit=not in_money)
    own = portfolio.targets.filter(**vars(type), **scope.columns)
    stored = next((target.by_period for target in own), {})
    for period, quantity in quantities.items():
        _check_quantity(portfolio, type, period, quantity)
        if seen is not None and stored.get(period) not in (seen.get(period), quantity):
            raise changed_first(stored=stored.get(period), typed=quantity, on=str(period))
    if before := write_targets(portfolio, type, {scope: quantities}):
        summary = Message("Changed the targets of %(name)s.", name=portfolio.name)
        changes = {
            type.start_of(portfolio, period).isoformat(): [old, quantities[period]]
            for period, old in before[scope].items()
        }
        details = {**vars(type), "scope": scope.ids, "changes": changes}
        record(actor, "target.change", portfolio, summary, details=details)
    return own.all().first()


def check_type(portfolio: Portfolio, type: TargetType) -> None:
    if type.kind not in Target.Kind.values:
        raise Refusal("“%(kind)s” is neither target nor capacity.", on="kind", kind=type.kind)
    if type.kind == Target.Kind.CAPACITY and (type.in_money or type.by):
        raise Refusal("A capacity limit is a quantity for each period.", on="kind")
    if type.by and type.by not in portfolio.calendar.coarser:
        raise Refusal("Choose a span that is longer than this portfolio's periods.", on="by")


def _check_quantity(
    portfolio: Portfolio, type: TargetType, number: int, quantity: float | None
) -> None:
    if quantity is not None and not 0 <= quantity < LARGEST:
        raise Refusal(NOT_A_TARGET, on=str(number))
    if quantity is not None:
        check_period(portfolio, type.periods_of(portfolio, number).start)


def write_targets(
    portfolio: Portfolio, type: TargetType, changes: Mapping[Scope, Quantities]
) -> dict[Scope, Quantities]:
    """Returns what the cells that changed held before. The caller has locked the portfolio."""
    stored = targets_by_scope(portfolio, type, changes)
    before: dict[Scope, Quantities] = {}
    kept, emptied = [], []
    for scope, quantities in changes.items():
        target = stored.get(scope)
        old = target.by_period if target else {}
        moved = {
            period: old.get(period) for period, new in quantities.items() if new != old.get(period)
        }
        if not moved:
            continue
        before[scope] = moved
        merged = {period: one for period, one in {**old, **quantities}.items() if one is not None}
        if merged:
            kept.append(
                _filled(
                    target or Target(portfolio=portfolio, **vars(type), **scope.columns), merged
                )
            )
        elif target:
            emptied.append(target.pk)
    Target.objects.filter(pk__in=emptied).delete()
    Target.objects.bulk_create(
        kept,
        batch_size=2000,
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=["first_period", "quantities"],
    )
    if before:
        TargetBook.objects.update_or_create(portfolio=portfolio, defaults={"stamp": uuid4()})
    return before


def targets_by_scope(
    portfolio: Portfolio, type: TargetType, wanted: Mapping[Scope, object]
) -> dict[Scope, Target]:
    targets = portfolio.targets.filter(**vars(type))
    if len(wanted) == 1:
        targets = targets.filter(**next(iter(wanted)).columns)
    return {target.scope: target for target in targets}


def _filled(target: Target, quantities: Mapping[int, float]) -> Target:
    periods = range(min(quantities), max(quantities) + 1)
    target.first_period = periods.start
    target.quantities = pack_floats(np.array([quantities.get(one, np.nan) for one in periods]))
    return target
