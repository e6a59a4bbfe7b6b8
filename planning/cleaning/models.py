from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.catalogue.scope import Scoped
from planning.history.models import Correction
from planning.portfolios.models import Portfolio, Series


class Treatment(models.TextChoices):
    FIT = "fit", _("The model's fit")
    CAP = "cap", _("Cap at the limit")
    NEIGHBOURS = "neighbours", _("Mean of the neighbours")
    SEASON = "season", _("Mean of the same weekday or season")
    LEAVE_OUT = "leave-out", _("Leave out")
    TYPED = "typed", _("A typed value")


class Cause(models.TextChoices):
    OUTLIER = "outlier", _("Outlier")
    STOCK_OUT = "stock-out", _("Stock-out")
    EVENT = "event", _("Past event")
    RECURRING = "recurring", _("Recurring event")
    OTHER = "other", _("Other")


class OutlierRule(models.Model):
    portfolio = models.OneToOneField(Portfolio, models.CASCADE, related_name="outlier_rule")
    deviations = models.FloatField(default=3)
    modelled = models.BooleanField(default=True)
    version = models.PositiveIntegerField(default=0)
    searched_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return str(self.portfolio)


class Outlier(models.Model):
    """A finding of the last search. It waits until its period is corrected, or it is kept."""

    series = models.ForeignKey(Series, models.CASCADE, related_name="outliers")
    period = models.IntegerField()
    actual = models.FloatField()
    expected = models.FloatField()
    lower = models.FloatField()
    upper = models.FloatField()
    deviations = models.FloatField()
    kept = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["series", "period"], name="one_outlier")]

    def __str__(self) -> str:
        return str(self.series)


class Event(Scoped):
    """A stock-out or one-off that the baseline is not to learn, or a recurring event that it is."""

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="past_events")
    kind = models.CharField(max_length=20, choices=Cause)
    name = models.CharField(max_length=200)
    first_period = models.IntegerField()
    last_period = models.IntegerField()
    treatment = models.CharField(max_length=20, choices=Treatment)
    yearly = models.BooleanField(default=False)  # A recurring event comes on these dates each year.
    # The offer that it was made from, such as "factor:12".
    source = models.CharField(max_length=60, blank=True)
    # Events may overlap; a correction lasts as long as any of its events.
    corrections = models.ManyToManyField(Correction, related_name="events")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name


class DeclinedOffer(models.Model):
    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="+")
    source = models.CharField(max_length=60)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["portfolio", "source"], name="one_decline")]

    def __str__(self) -> str:
        return self.source
