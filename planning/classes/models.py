from django.db import models
from django.utils.translation import gettext_lazy as _

from planning.portfolios.models import Portfolio, Series


class Basis(models.TextChoices):
    VOLUME = "volume", _("Volume")
    REVENUE = "revenue", _("Revenue")


class Pattern(models.TextChoices):
    SMOOTH = "smooth", _("Smooth")
    ERRATIC = "erratic", _("Erratic")
    INTERMITTENT = "intermittent", _("Intermittent")
    LUMPY = "lumpy", _("Lumpy")
    NONE = "none", _("No sales")


PATTERN_NAMES = dict(Pattern.choices)


class ClassRule(models.Model):
    portfolio = models.OneToOneField(Portfolio, models.CASCADE, related_name="class_rule")
    basis = models.CharField(max_length=10, choices=Basis, default=Basis.VOLUME)
    years = models.PositiveSmallIntegerField(default=1)
    a_limit = models.FloatField(default=0.8)
    b_limit = models.FloatField(default=0.95)
    x_limit = models.FloatField(default=0.5)
    y_limit = models.FloatField(default=1.0)
    version = models.PositiveIntegerField(default=0)
    # The history, master data and rule that the stored classes were worked out from.
    made_from = models.CharField(max_length=100, blank=True)

    def __str__(self) -> str:
        return str(self.portfolio)


class SeriesRank(models.Model):
    """The figures behind a series' classes. Volumes are ranked only against their own unit."""

    series = models.OneToOneField(Series, models.CASCADE, primary_key=True, related_name="rank")
    unit = models.CharField(max_length=20, blank=True)
    value = models.FloatField(null=True)
    rank = models.PositiveIntegerField(null=True)
    share = models.FloatField(null=True)
    cumulative = models.FloatField(null=True)
    variation = models.FloatField(null=True)

    def __str__(self) -> str:
        return str(self.series)
