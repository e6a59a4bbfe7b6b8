from django.db import models
from django.utils import timezone

from planning.accounts.models import User
from planning.portfolios.models import Series


class Actuals(models.Model):
    """What one series sold, period after period, as little-endian doubles.

    One row per series, not per period, is what lets a run or a page read 100,000 series at once.
    """

    series = models.OneToOneField(Series, models.CASCADE, primary_key=True, related_name="actuals")
    first_period = models.IntegerField()
    quantities = models.BinaryField()
    # For the same periods, with NaN where none was imported; null if none ever was.
    revenues = models.BinaryField(null=True)

    def __str__(self) -> str:
        return str(self.series)


class Correction(models.Model):
    """The value that the engine uses in place of an actual. No quantity leaves the period out."""

    series = models.ForeignKey(Series, models.CASCADE, related_name="corrections")
    period = models.IntegerField()
    quantity = models.FloatField(null=True)
    cause = models.CharField(max_length=20)
    treatment = models.CharField(max_length=20)
    reason = models.TextField()
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["series", "period"], name="one_correction")]

    def __str__(self) -> str:
        return self.reason
