import math

from django.db.models import Exists, OuterRef, QuerySet
from django.db.models.functions import Abs

from planning.arrays import unpack_floats
from planning.cleaning.models import Outlier, OutlierRule
from planning.history.models import Correction
from planning.portfolios.models import Portfolio

UNCORRECTED = ~Exists(
    Correction.objects.filter(series=OuterRef("series"), period=OuterRef("period"))
)


def rule_of(portfolio: Portfolio) -> OutlierRule:
    stored = OutlierRule.objects.filter(portfolio=portfolio).first()
    return stored or OutlierRule(portfolio=portfolio)


def uncorrected_outliers(portfolio: Portfolio) -> QuerySet[Outlier]:
    """The furthest out first, whether kept or still waiting."""
    found = Outlier.objects.filter(UNCORRECTED, series__portfolio=portfolio)
    return found.order_by(Abs("deviations").desc(), "pk")


def corrections_of(portfolio: Portfolio) -> QuerySet[Correction]:
    return Correction.objects.filter(series__portfolio=portfolio).order_by("-pk")


def corrected_actual(correction: Correction) -> float | None:
    """What was sold in a correction's period. Select `series__actuals` along with it."""
    actuals = getattr(correction.series, "actuals", None)
    if actuals is None or correction.period < actuals.first_period:
        return None
    sold = unpack_floats(actuals.quantities)[correction.period - actuals.first_period :]
    if not len(sold):
        return 0.0
    return None if math.isnan(sold[0]) else float(sold[0])
