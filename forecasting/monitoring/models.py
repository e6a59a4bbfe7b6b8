from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from forecasting.engine.measures import TRACKING_LIMIT
from planning.accounts.models import User
from planning.portfolios.models import Portfolio, Series
from planning.text import Message


class Limits(models.Model):
    portfolio = models.OneToOneField(
        Portfolio, models.CASCADE, primary_key=True, related_name="limits"
    )
    tracking = models.FloatField(default=TRACKING_LIMIT)
    error = models.FloatField(default=0.4)
    r2 = models.FloatField(default=0.5)
    version = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.portfolio)


class Alert(models.Model):
    """A reason to look at a series' baseline. It is deleted when the reason has gone."""

    class Kind(models.TextChoices):
        TRACKING = "tracking", _("Biased")
        SURPRISE = "surprise", _("Large miss")
        NAIVE = "naive", _("Loses to naive")
        ERROR = "error", _("Error over the limit")
        DRIVERS = "drivers", _("Weak drivers")

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="alerts")
    series = models.ForeignKey(Series, models.CASCADE, related_name="alerts")
    kind = models.CharField(max_length=10, choices=Kind)
    value = models.FloatField()
    limit = models.FloatField()
    # The usual error per period in the series' unit, and as a share of the portfolio's like sales.
    missed = models.FloatField()
    weight = models.FloatField()
    raised_at = models.DateTimeField(default=timezone.now)
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    acknowledged_value = models.FloatField(null=True)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["-weight", "id"]
        constraints = [models.UniqueConstraint(fields=["series", "kind"], name="one_alert")]
        indexes = [models.Index(fields=["-weight", "id"])]

    def __str__(self) -> str:
        return str(self.message)

    def get_absolute_url(self) -> str:
        return reverse("monitoring:series", args=[self.portfolio_id, self.series_id])

    @property
    def message(self) -> Message:
        size, high = round(abs(self.value), 1), self.value > 0
        percents = {"value": round(self.value * 100), "limit": round(self.limit * 100)}
        match self.kind:
            case self.Kind.TRACKING if high:
                return Message(
                    "The baseline keeps running high: its misses add up to %(size)s MAD.", size=size
                )
            case self.Kind.TRACKING:
                return Message(
                    "The baseline keeps running low: its misses add up to %(size)s MAD.", size=size
                )
            case self.Kind.SURPRISE if high:
                return Message("The last sales were %(size)s MAD under the baseline.", size=size)
            case self.Kind.SURPRISE:
                return Message("The last sales were %(size)s MAD over the baseline.", size=size)
            case self.Kind.NAIVE:
                return Message(
                    "Repeating the last sales would have had %(value)s%% less error.", **percents
                )
            case self.Kind.ERROR:
                return Message("The error is %(value)s%%; the limit is %(limit)s%%.", **percents)
        return Message(
            "The drivers explain %(value)s%% of sales (R²); the limit is %(limit)s%%.", **percents
        )
