from django.db.models import QuerySet

from adjustments.cycles.models import Cycle
from adjustments.factors.models import STANDARD_KINDS, Factor, FactorKind, FactorScope
from planning.catalogue.dimensions import LEVELS


def factor_kinds() -> QuerySet[FactorKind]:
    """The standard kinds are made on first use."""
    if not FactorKind.objects.exclude(code="").exists():
        FactorKind.objects.bulk_create(
            (FactorKind(code=code, driver_words=kind[1]) for code, kind in STANDARD_KINDS.items()),
            ignore_conflicts=True,
        )
    return FactorKind.objects.all()


def kind_named(code: str) -> FactorKind:
    return factor_kinds().get(code=code)


def asked_scopes(cycle: Cycle) -> list[FactorScope]:
    """The scopes of confirmed factors that act in periods open to judgment."""
    scopes = FactorScope.objects.filter(factor__cycle=cycle, factor__state=Factor.State.CONFIRMED)
    listed = list(scopes.select_related("factor__kind", *LEVELS).order_by("factor_id", "id"))
    for scope in listed:
        scope.factor.cycle = cycle
    return [scope for scope in listed if scope.factor.open_periods]
