from django.db import models
from django.utils.translation import gettext_lazy as _

from planning.catalogue.scope import Scoped
from planning.portfolios.models import Portfolio


class PlannedPrice(Scoped):
    """A price, or a change of price in percent, for a scope from some period on."""

    class Kind(models.TextChoices):
        PRICE = "price", _("Price")
        CHANGE = "change", _("Change in percent")

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="planned_prices")
    kind = models.CharField(max_length=10, choices=Kind)
    value = models.FloatField()
    first_period = models.IntegerField()
    # Null until further notice.
    last_period = models.IntegerField(null=True)

    class Meta:
        ordering = ["-first_period", "pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.scope_label}"
