from uuid import uuid4

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.jobs.models import Job
from planning.portfolios.models import Portfolio


class Run(models.Model):
    """One baseline of a portfolio. Nobody reads it before `finished_at`, and it never changes."""

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="runs")
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    first_period = models.IntegerField()
    horizon = models.PositiveSmallIntegerField()
    series_count = models.PositiveIntegerField(default=0)
    method = models.CharField(max_length=60)
    top_down = models.BooleanField(default=False)
    # Where supplied numbers came from, such as a file's name. Empty if the engine made them all.
    source = models.CharField(max_length=200, blank=True)
    # What the run read, to tell when it is out of date.
    history_stamp = models.UUIDField(null=True)
    policy_stamp = models.UUIDField(null=True)
    stamp = models.UUIDField(default=uuid4)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("run")
        verbose_name_plural = _("runs")

    def __str__(self) -> str:
        return gettext("Run %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("runs:detail", args=[self.portfolio_id, self.pk])

    @property
    def progress_path(self) -> str:
        """The job's page, which moves on to the forecast when the run is done."""
        return (self.job or self).get_absolute_url()

    @property
    def periods(self) -> range:
        return range(self.first_period, self.first_period + self.horizon)

    @property
    def is_finished(self) -> bool:
        return self.finished_at is not None

    @property
    def state(self) -> Job.State:
        """Read from the job, so that a run cannot be left running by a job that is not."""
        if self.is_finished:
            return Job.State.DONE
        return Job.State(self.job.state) if self.job else Job.State.FAILED

    @property
    def is_active(self) -> bool:
        return self.state in Job.ACTIVE


class RunSetup(models.Model):
    """What all chunks of a run share: the lessons of the portfolio, and any supplied numbers."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True, related_name="setup")
    preparation = models.BinaryField(default=bytes)
    supplied = models.BinaryField(default=bytes)

    def __str__(self) -> str:
        return str(self.run)


class RunChunk(models.Model):
    """A few hundred consecutive series: a frozen copy of their inputs, then their results.

    Results are split by reader, so that a cycle does not load intervals, nor a list the reasons.
    """

    run = models.ForeignKey(Run, models.CASCADE, related_name="chunks")
    first_row = models.PositiveIntegerField()
    is_done = models.BooleanField(default=False)
    inputs = models.BinaryField(default=bytes)
    summary = models.BinaryField(default=bytes)
    intervals = models.BinaryField(default=bytes)
    # Both are empty in the runs of release 1.
    shapes = models.BinaryField(default=bytes)
    errors = models.BinaryField(default=bytes)
    track = models.BinaryField(default=bytes)
    records = models.BinaryField(default=bytes)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "first_row"], name="one_chunk")]

    def __str__(self) -> str:
        return f"{self.run} · {self.first_row}"
