from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from forecasting.engine.measures import TRACKING_LIMIT
from planning.accounts.models import User
from planning.catalogue.scope import Scope
from planning.portfolios.models import Portfolio, Series
from planning.text import Message


class Limits(models.Model):
    portfolio = models.OneToOneField(
        Portfolio, models.CASCADE, primary_key=True, related_name="limits"
    )
    tracking = models.FloatField(default=TRACKING_LIMIT)
    error = models.FloatField(default=0.4)
    r2 = models.FloatField(default=0.5)
    # The smallest miss that raises an alert, as a share of the baseline.
    smallest = models.FloatField(default=0.05)
    version = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.portfolio)


class Alert(models.Model):
    """A reason to look at a series' baseline, or a group's. It is deleted when the reason has gone.

    A group's alert stands for the like alerts of its `members`, and `series` is the weightiest.
    """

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
    # Over the last so many periods, the miss was this share of the baseline.
    periods = models.PositiveSmallIntegerField(default=0)
    share = models.FloatField(null=True)
    # A group's `Scope.ids`, its name, and the id and the miss of each of its series that is off.
    group = models.JSONField(null=True)
    group_name = models.TextField(blank=True)
    members = models.JSONField(default=list)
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
        if self.members:
            path = reverse("monitoring:control", args=[self.portfolio_id])
            return f"{path}?{Scope(**self.group or {}).query}".rstrip("?")
        return reverse("monitoring:series", args=[self.portfolio_id, self.series_id])

    @property
    def subject(self) -> str:
        return (self.group_name or gettext("Total")) if self.members else str(self.series)

    @property
    def symptom(self) -> tuple[str, bool]:
        """What like alerts share. A large miss that goes on is a bias, and the same news."""
        is_shift = self.kind in (self.Kind.TRACKING, self.Kind.SURPRISE)
        return "shift" if is_shift else self.kind, is_shift and self.value > 0

    @property
    def severity(self) -> float:
        """A shift's size per period, so that it does not worsen merely by going on."""
        return self.value / max(self.periods, 1) if self.symptom[0] == "shift" else self.value

    @property
    def misses(self) -> dict[int, float]:
        """By the id of each series that it stands for."""
        return dict(self.members) or {self.series_id: self.missed}

    @property
    def message(self) -> Message:
        if self.members:
            return self._of_group
        size, high = round(abs(self.value), 1), self.value > 0
        percents = {"value": round(self.value * 100), "limit": round(self.limit * 100)}
        share = round(100 * (self.share or 0))
        match self.kind:
            case self.Kind.TRACKING if share and high:
                return Message(
                    "Sales ran %(share)s%% under the baseline for %(count)s periods.",
                    share=share,
                    count=self.periods,
                )
            case self.Kind.TRACKING if share:
                return Message(
                    "Sales ran %(share)s%% over the baseline for %(count)s periods.",
                    share=share,
                    count=self.periods,
                )
            case self.Kind.SURPRISE if share and high:
                return Message("The last sales were %(share)s%% under the baseline.", share=share)
            case self.Kind.SURPRISE if share:
                return Message("The last sales were %(share)s%% over the baseline.", share=share)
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

    @property
    def _of_group(self) -> Message:
        values = {"count": len(self.members), "group": self.group_name or Message("the portfolio")}
        if self.symptom[0] != "shift":
            return Message("%(count)s series in %(group)s have this alert.", **values)
        if self.value > 0:
            return Message("%(count)s series in %(group)s sold far under the baseline.", **values)
        return Message("%(count)s series in %(group)s sold far over the baseline.", **values)
