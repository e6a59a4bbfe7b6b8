from django.db import models
from django.urls import reverse
from django.utils import timezone

from adjustments.estimates.models import Estimate
from planning.accounts.models import User
from planning.jobs.models import Job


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
