import math
from dataclasses import dataclass
from datetime import date
from uuid import uuid4

from django.db import models
from django.utils.translation import gettext_lazy as _

from planning.arrays import unpack_floats
from planning.catalogue.scope import Scoped
from planning.periods import Grain
from planning.portfolios.models import Portfolio
from planning.web.dates import format_bucket, format_period


class TargetBook(models.Model):
    """A portfolio's targets as a whole: what a writer locks, and what a reader caches by."""

    portfolio = models.OneToOneField(Portfolio, models.CASCADE, related_name="target_book")
    stamp = models.UUIDField(default=uuid4)

    def __str__(self) -> str:
        return str(self.portfolio)


class Target(Scoped):
    """What the business wants for a scope, or the most that it can supply."""

    class Kind(models.TextChoices):
        TARGET = "target", _("Target")
        CAPACITY = "capacity", _("Capacity")

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="targets")
    kind = models.CharField(max_length=10, choices=Kind)
    in_money = models.BooleanField(default=False)
    # Empty for the portfolio's periods. Otherwise its "periods" are the numbers of `Bucket`s.
    by = models.CharField(max_length=10, blank=True)
    first_period = models.IntegerField()
    # Little-endian doubles; NaN where a period has none.
    quantities = models.BinaryField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.scope_label}"

    @property
    def type(self) -> "TargetType":
        return TargetType(self.kind, self.in_money, self.by)

    @property
    def by_period(self) -> dict[int, float]:
        numbered = enumerate(unpack_floats(self.quantities).tolist(), start=self.first_period)
        return {period: quantity for period, quantity in numbered if not math.isnan(quantity)}


@dataclass(frozen=True)
class TargetType:
    """What a row of numbers is: its kind, its measure, and the span that each number covers."""

    kind: str = Target.Kind.TARGET.value
    in_money: bool = False
    by: str = ""

    def periods_of(self, portfolio: Portfolio, number: int) -> range:
        if not self.by:
            return range(number, number + 1)
        return portfolio.calendar.bucket(Grain(self.by), number).periods

    def number_of(self, portfolio: Portfolio, period: int) -> int:
        return portfolio.calendar.bucket_of(period, Grain(self.by)).number if self.by else period

    def numbers_in(self, portfolio: Portfolio, periods: range) -> range:
        first, last = (self.number_of(portfolio, period) for period in (periods[0], periods[-1]))
        return range(first, last + 1)

    def start_of(self, portfolio: Portfolio, number: int) -> date:
        if not self.by:
            return portfolio.grain.start_of(number)
        return portfolio.calendar.start_of(Grain(self.by), number)

    def label_of(self, portfolio: Portfolio, number: int) -> str:
        if not self.by:
            return format_period(portfolio.grain, number)
        return format_bucket(portfolio.calendar.bucket(Grain(self.by), number))
