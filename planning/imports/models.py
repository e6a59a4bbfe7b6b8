from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.fields import MessageField
from planning.jobs.models import Job
from planning.portfolios.models import Portfolio


class Import(models.Model):
    """One file, from its upload to being applied and perhaps undone.

    `state` moves only when a step has succeeded. While a step runs, `job` is active.
    """

    class State(models.TextChoices):
        UPLOADED = "uploaded", _("Uploaded")
        BLOCKED = "blocked", _("Needs an answer")
        READY = "ready", _("Ready to import")
        APPLIED = "applied", _("Imported")
        UNCHANGED = "unchanged", _("Nothing changed")
        UNDONE = "undone", _("Undone")

    kind = models.CharField(max_length=30)
    portfolio = models.ForeignKey(Portfolio, models.CASCADE, "imports", null=True)
    new_portfolio_name = models.CharField(max_length=120, blank=True)
    file_name = models.CharField(max_length=255)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    state = models.CharField(max_length=12, choices=State, default=State.UPLOADED)
    # Counts readings, so that what is applied is what its author previewed.
    version = models.PositiveIntegerField(default=0)
    columns_confirmed = models.BooleanField(default=False)
    options = models.JSONField(default=dict)
    switches = models.JSONField(default=list)
    reading = models.JSONField(default=dict)
    preview = models.JSONField(default=dict)
    summary = MessageField(blank=True)
    next_path = models.CharField(max_length=300, blank=True)
    job = models.ForeignKey(Job, models.SET_NULL, "+", null=True)
    created_at = models.DateTimeField(default=timezone.now)
    applied_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("import")
        verbose_name_plural = _("imports")

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("imports:detail", args=[self.pk])

    @property
    def is_draft(self) -> bool:
        return self.state in DRAFT_STATES

    @property
    def tone(self) -> str:
        """The colour of its badge."""
        return "warn" if self.is_draft else "good" if self.state == Import.State.APPLIED else ""

    @property
    def bad_row_count(self) -> int:
        return int(self.reading.get("bad_row_count", 0))

    @property
    def keeps_undo(self) -> bool:
        """What an undo needs is pruned in time."""
        return self.parts.filter(purpose=ImportPart.Purpose.UNDO).exists()

    @property
    def is_busy(self) -> bool:
        return self.job is not None and self.job.is_active


DRAFT_STATES = (Import.State.UPLOADED, Import.State.BLOCKED, Import.State.READY)


class ImportPart(models.Model):
    """A compressed piece of a file. In the database, so workers need no shared disk."""

    class Purpose(models.TextChoices):
        FILE = "file"
        BAD_ROWS = "bad_rows"
        UNDO = "undo"

    owner = models.ForeignKey(Import, models.CASCADE, related_name="parts")
    purpose = models.CharField(max_length=10, choices=Purpose)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.purpose
