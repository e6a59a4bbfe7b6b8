from uuid import uuid4

from django.db import models
from django.utils import timezone

from forecasting.engine import Choice
from planning.accounts.models import User
from planning.catalogue.models import Product
from planning.portfolios.models import Portfolio, Series


class MethodChoice(models.Model):
    method = models.CharField(max_length=60, default="auto")
    parameters = models.JSONField(default=dict)
    force = models.CharField(max_length=10, default="unknown")
    # By name. Listing those left out means that a newly imported driver is used.
    ignored_drivers = models.JSONField(default=list)
    version = models.PositiveIntegerField(default=0)

    class Meta:
        abstract = True

    @property
    def choice(self) -> Choice:
        return Choice(self.method, self.parameters, self.force)


class ForecastPolicy(MethodChoice):
    portfolio = models.OneToOneField(
        Portfolio, models.CASCADE, primary_key=True, related_name="forecast_policy"
    )
    top_down = models.BooleanField(default=False)
    # Renewed when the policy or a pin changes, which puts the latest run out of date.
    stamp = models.UUIDField(null=True)

    def __str__(self) -> str:
        return self.method

    def touch(self) -> None:
        self.stamp = uuid4()
        self.save()


class Pin(MethodChoice):
    """A series' own method, in place of the portfolio's."""

    series = models.OneToOneField(Series, models.CASCADE, primary_key=True, related_name="pin")
    like = models.ForeignKey(Product, models.SET_NULL, null=True, related_name="+")
    reason = models.TextField(blank=True)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    changed_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.method
