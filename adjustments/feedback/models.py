from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from adjustments.estimates.models import Estimate
from adjustments.track_record.models import Scorecard
from planning.accounts.models import User
from planning.jobs.models import Job
from planning.portfolios.models import Portfolio


class ScoredLead(models.Model):
    """A scorecard's cases at one lead, from which accuracy at any level is added up when asked."""

    scorecard = models.ForeignKey(Scorecard, models.CASCADE, related_name="leads")
    lead = models.PositiveIntegerField()
    # Packed arrays: series, cycle, actual, and each step's forecast.
    cases = models.BinaryField()

    class Meta:
        ordering = ["lead"]
        constraints = [
            models.UniqueConstraint(fields=["scorecard", "lead"], name="one_scored_lead")
        ]

    def __str__(self) -> str:
        return str(self.lead)


class StockTerms(models.Model):
    """What turns a portfolio's forecast error into safety stock, and that into a yearly cost."""

    portfolio = models.OneToOneField(
        Portfolio, models.CASCADE, primary_key=True, related_name="stock_terms"
    )
    service_level = models.FloatField(_("service level"), default=0.95)
    capital_cost = models.FloatField(_("cost of capital"), default=0.15)
    # In periods.
    lead_time = models.FloatField(_("replenishment time"), default=1)
    version = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.portfolio)


class Lesson(models.Model):
    """What an expert learned from an estimate's outcome. Nobody else reads it."""

    estimate = models.OneToOneField(
        Estimate, models.CASCADE, primary_key=True, related_name="lesson"
    )
    text = models.TextField(blank=True)
    version = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.estimate)


class ScoredFile(models.Model):
    """A spreadsheet of past forecasts. Its content is kept only until it has been scored."""

    name = models.CharField(max_length=200)
    content = models.BinaryField()
    options = models.JSONField(default=dict)
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    # What the reader needs to be told before it can go on.
    question = models.JSONField(null=True)
    report = models.JSONField(null=True)
    warnings = models.JSONField(default=list)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("feedback:file", args=[self.pk])
