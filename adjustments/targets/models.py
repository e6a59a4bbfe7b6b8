import math
from uuid import uuid4

from django.db import models
from django.utils.translation import gettext_lazy as _

from planning.arrays import unpack_floats
from planning.catalogue.scope import Scoped
from planning.portfolios.models import Portfolio


class TargetBook(models.Model):
    """A portfolio's targets as a whole: what a writer locks, and what a reader caches by."""

    portfolio = models.OneToOneField(Portfolio, models.CASCADE, related_name="target_book")
    stamp = models.UUIDField(default=uuid4)

    def __str__(self) -> str:
        return str(self.portfolio)


class Target(Scoped):
    """What the business wants for a scope, or the most that it can supply, period by period."""

    class Kind(models.TextChoices):
        TARGET = "target", _("Target")
        CAPACITY = "capacity", _("Capacity")

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="targets")
    kind = models.CharField(max_length=10, choices=Kind)
    first_period = models.IntegerField()
    # Little-endian doubles; NaN where a period has none.
    quantities = models.BinaryField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.scope_label}"

    @property
    def by_period(self) -> dict[int, float]:
        numbered = enumerate(unpack_floats(self.quantities).tolist(), start=self.first_period)
        return {period: quantity for period, quantity in numbered if not math.isnan(quantity)}
