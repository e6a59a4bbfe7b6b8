from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.fields import MessageField


class Job(models.Model):
    """Work done outside a request. The row is the truth; the broker only carries its id."""

    class State(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        SPLIT = "split", _("Running in parts")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    ACTIVE = (State.QUEUED, State.RUNNING, State.SPLIT)
    STOPPED = (State.FAILED, State.CANCELLED)

    kind = models.CharField(max_length=60)
    # The handler that carries on once the job's parts are done.
    continuation = models.CharField(max_length=60, blank=True)
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="parts")
    title = MessageField()
    arguments = models.JSONField(default=dict)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    portfolio_id = models.BigIntegerField(null=True)
    state = models.CharField(max_length=12, choices=State, default=State.QUEUED, db_index=True)
    progress = models.FloatField(default=0)
    step = MessageField(blank=True)
    error = MessageField(blank=True)
    next_path = models.CharField(max_length=300, blank=True)
    # Rises with every claim, so a worker that was given up for dead can no longer write.
    attempts = models.PositiveIntegerField(default=0)
    interruptions = models.PositiveSmallIntegerField(default=0)
    postponements = models.PositiveSmallIntegerField(default=0)
    owes_stop_hook = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)
    # When it was last queued or, if it was postponed, when it may start again.
    due_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True)
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.title)

    def get_absolute_url(self) -> str:
        return reverse("jobs:detail", args=[self.pk])

    @property
    def is_active(self) -> bool:
        return self.state in Job.ACTIVE

    @property
    def is_postponed(self) -> bool:
        return self.state == Job.State.QUEUED and self.postponements > 0

    @property
    def seconds(self) -> float | None:
        """From being asked for to its end, waiting included."""
        return (self.finished_at - self.created_at).total_seconds() if self.finished_at else None


class PeriodicTask(models.Model):
    """When a periodic function last began. Whoever moves the time on gets to call it."""

    name = models.CharField(max_length=200, primary_key=True)
    began_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name


class Pause(models.Model):
    """While a row exists, schedules and mail stand still."""

    began_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.began_at.isoformat()
