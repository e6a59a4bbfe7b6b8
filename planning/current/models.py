from uuid import uuid4

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from planning.portfolios.models import Portfolio


class CurrentFigures(models.Model):
    """A portfolio's sales to date, or its open orders. `entries.Entries` reads and writes them."""

    class Kind(models.TextChoices):
        SALES = "sales_to_date", _("Sales to date")
        ORDERS = "orders", _("Open orders")

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="current_figures")
    kind = models.CharField(max_length=20, choices=Kind)
    entries = models.BinaryField()
    stamp = models.UUIDField(default=uuid4)
    imported_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["portfolio", "kind"], name="one_current")]

    def __str__(self) -> str:
        return self.get_kind_display()
