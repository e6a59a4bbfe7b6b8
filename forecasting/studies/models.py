from django.db import models
from django.utils import timezone

from planning.jobs.models import Job
from planning.portfolios.models import Portfolio


class Study(models.Model):
    """A closer look at some sales, worked out by a job and kept for a few days.

    Its key is a digest of the question and of all that the answer depends on.
    """

    key = models.CharField(max_length=64, unique=True)
    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="+")
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    findings = models.JSONField(null=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.key
