"""Writes targets and capacity limits. Nothing here, or anywhere, lets them alter a forecast."""

import math
from collections.abc import Mapping
from uuid import uuid4

import numpy as np
from django.db import transaction

from adjustments.targets.models import Target, TargetBook
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.arrays import pack_floats
from planning.audit.services import record
from planning.catalogue.scope import Scope
from planning.edits import changed_first
from planning.portfolios.index import SeriesIndex, index_of
from planning.portfolios.models import Portfolio
from planning.text import Message, Refusal

WRITERS = (Role.PLANNER, Role.APPROVER)
# Quantities by period; None stands for none.
Quantities = Mapping[int, float | None]
_FURTHEST_YEARS = 30


@transaction.atomic
def set_target(
    *,
    actor: User,
    portfolio: Portfolio,
    kind: str,
    scope: Scope,
    quantities: Quantities,
    seen: Quantities | None = None,
) -> Target | None:
    """Only the given periods change. `seen` holds what their author saw in them."""
    actor.require(*WRITERS)
    if kind not in Target.Kind.values:
        raise Refusal("“%(kind)s” is neither target nor capacity.", on="kind", kind=kind)
    portfolio.lock()
    if any(quantity is not None for quantity in quantities.values()):
        check_scope(index_of(portfolio), scope)
    own = portfolio.targets.filter(kind=kind, **scope.columns)
    stored = next((target.by_period for target in own), {})
    for period, quantity in quantities.items():
        check_quantity(portfolio, period, quantity)
        if seen is not None and stored.get(period) not in (seen.get(period), quantity):
            raise changed_first(stored=stored.get(period), typed=quantity, on=str(period))
    if before := write_targets(portfolio, kind, {scope: quantities}):
        summary = Message("Changed the targets of %(name)s.", name=portfolio.name)
        changes = {
            portfolio.grain.start_of(period).isoformat(): [old, quantities[period]]
            for period, old in before[scope].items()
        }
        details = {"kind": kind, "scope": scope.ids, "changes": changes}
        record(actor, "target.change", portfolio, summary, details=details)
    return own.all().first()


def check_scope(index: SeriesIndex, scope: Scope) -> None:
    rows = index.rows(scope)
    if not len(rows):
        raise Refusal("This portfolio has no series in that scope.")
    if scope != scope.simplified:
        raise Refusal("In each tree, name a member or its group, but not both.")
    if index.unit(rows) is None:
        raise Refusal(
            "These products are counted in different units, so one number cannot cover them."
        )


def check_quantity(portfolio: Portfolio, period: int, quantity: float | None) -> None:
    if quantity is not None and not (math.isfinite(quantity) and 0 <= quantity < 1e15):
        raise Refusal("A target or limit is a number, zero or more.", on=str(period))
    if quantity is not None and period not in plausible_periods(portfolio):
        raise Refusal(
            "This period is over %(years)s years from the last sales.", years=_FURTHEST_YEARS
        )


def plausible_periods(portfolio: Portfolio) -> range:
    now = portfolio.current_period if portfolio.last_period is None else portfolio.last_period
    reach = _FURTHEST_YEARS * (now - portfolio.grain.year_before(now))
    return range(now - reach, now + reach + 1)


def write_targets(
    portfolio: Portfolio, kind: str, changes: Mapping[Scope, Quantities]
) -> dict[Scope, Quantities]:
    """Returns what the cells that changed held before. The caller has locked the portfolio."""
    stored = targets_by_scope(portfolio, kind, changes)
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
                _filled(target or Target(portfolio=portfolio, kind=kind, **scope.columns), merged)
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
    portfolio: Portfolio, kind: str, wanted: Mapping[Scope, object]
) -> dict[Scope, Target]:
    targets = portfolio.targets.filter(kind=kind)
    if len(wanted) == 1:
        targets = targets.filter(**next(iter(wanted)).columns)
    return {target.scope: target for target in targets}


def _filled(target: Target, quantities: Mapping[int, float]) -> Target:
    periods = range(min(quantities), max(quantities) + 1)
    target.first_period = periods.start
    target.quantities = pack_floats(np.array([quantities.get(one, np.nan) for one in periods]))
    return target
