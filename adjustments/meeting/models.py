from uuid import uuid4

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from adjustments.cycles.models import Cycle
from adjustments.plans.models import Plan
from planning.accounts.models import User
from planning.catalogue.scope import Scoped
from planning.portfolios.models import Portfolio


class MeetingSettings(models.Model):
    portfolio = models.OneToOneField(
        Portfolio, models.CASCADE, primary_key=True, related_name="meeting_settings"
    )
    approvals_required = models.PositiveSmallIntegerField(default=1)
    agenda_length = models.PositiveSmallIntegerField(default=12)
    # From how many percent each kind of gap is put on the agenda.
    adjustment_limit = models.FloatField(default=10)
    disagreement_limit = models.FloatField(default=10)
    change_limit = models.FloatField(default=15)
    target_limit = models.FloatField(default=5)

    def __str__(self) -> str:
        return str(self.portfolio)


class Meeting(models.Model):
    """Made by the first write to a cycle's meeting, and guarded by the cycle's lock."""

    cycle = models.OneToOneField(Cycle, models.CASCADE, primary_key=True, related_name="meeting")
    # Counts decisions made and undone.
    version = models.PositiveIntegerField(default=0)
    # Counts every write, so that open pages can tell when to refresh.
    pulse = models.PositiveIntegerField(default=0)
    revision = models.PositiveSmallIntegerField(default=1)
    reopened_because = models.TextField(blank=True)
    attendees = models.JSONField(default=list)

    def __str__(self) -> str:
        return str(self.cycle)


class MeetingSnapshot(models.Model):
    """Master data and past sales as the first decision found them, so that replays agree."""

    cycle = models.OneToOneField(Cycle, models.CASCADE, primary_key=True, related_name="snapshot")
    stamp = models.UUIDField(default=uuid4)
    index = models.BinaryField()
    past_sales = models.BinaryField()

    def __str__(self) -> str:
        return str(self.cycle)


class DecisionKind(models.TextChoices):
    CONSENSUS = "consensus", _("Take the consensus")
    BASELINE = "baseline", _("Take the baseline")
    PESSIMISTIC = "pessimistic", _("Take the pessimistic scenario")
    OPTIMISTIC = "optimistic", _("Take the optimistic scenario")
    LAST_PLAN = "last_plan", _("Keep the last plan")
    NUMBER = "number", _("Set a number")
    PERCENT = "percent", _("Change by a percentage")
    CAP = "cap", _("Cap the plan")
    LOCK = "lock", _("Lock as it stands")
    RELEASE = "release", _("Free from earlier decisions")
    UNLOCK = "unlock", _("Unlock")
    REST = "rest", _("Accept everything else")


class Decision(Scoped):
    cycle = models.ForeignKey(Cycle, models.CASCADE, related_name="decisions")
    kind = models.CharField(max_length=12, choices=DecisionKind)
    first_period = models.IntegerField()
    last_period = models.IntegerField()
    value = models.FloatField(null=True)
    per_period = models.BooleanField(default=False)
    # A percentage of each series that is free to move, and not of the scope's total.
    per_series = models.BooleanField(default=False)
    # Shared by the decisions that were saved together, which are undone together.
    batch = models.UUIDField(null=True, db_index=True)
    # In place of `value`, a quantity for each period: the capacity as it was when the plan was
    # capped at it, or what a number for several periods came to before it was carried.
    limits = models.JSONField(default=list)
    # Whose quantities are kept, by "keep the last plan" and by a carried lock.
    plan = models.ForeignKey(Plan, models.PROTECT, null=True, related_name="+")
    # A carried decision is a copy that keeps its author and date, and points to the first one.
    carried_from = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    this_cycle_only = models.BooleanField(default=False)
    reason = models.TextField(blank=True)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)
    revision = models.PositiveSmallIntegerField()
    # The meeting's versions that making it and undoing it gave rise to.
    made_in = models.PositiveIntegerField()
    undone_in = models.PositiveIntegerField(null=True)
    undone_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["cycle_id", "made_in"]
        constraints = [models.UniqueConstraint(fields=["cycle", "made_in"], name="one_at_a_time")]

    def __str__(self) -> str:
        return f"{self.scope_label}: {self.get_kind_display()}"

    @property
    def is_carried(self) -> bool:
        return self.carried_from_id is not None

    @property
    def periods(self) -> range:
        return range(self.first_period, self.last_period + 1)


class Approval(models.Model):
    """It counts only while the meeting's numbers still have this fingerprint."""

    cycle = models.ForeignKey(Cycle, models.CASCADE, related_name="approvals")
    approver = models.ForeignKey(User, models.PROTECT, related_name="+")
    fingerprint = models.CharField(max_length=64)
    given_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["cycle", "approver", "fingerprint"], name="one_approval"
            )
        ]

    def __str__(self) -> str:
        return str(self.approver)


class Comment(Scoped):
    cycle = models.ForeignKey(Cycle, models.CASCADE, related_name="comments")
    # Both are None for a comment on the whole horizon.
    first_period = models.IntegerField(null=True)
    last_period = models.IntegerField(null=True)
    text = models.TextField()
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.text

    @property
    def periods(self) -> range | None:
        if self.first_period is None or self.last_period is None:
            return None
        return range(self.first_period, self.last_period + 1)


class Action(models.Model):
    cycle = models.ForeignKey(Cycle, models.CASCADE, related_name="actions")
    text = models.TextField()
    owner = models.ForeignKey(User, models.PROTECT, related_name="meeting_actions")
    due_on = models.DateField()
    done_at = models.DateTimeField(null=True)
    outcome = models.TextField(blank=True)

    class Meta:
        ordering = ["due_on", "id"]

    def __str__(self) -> str:
        return self.text

    @property
    def is_overdue(self) -> bool:
        return self.done_at is None and self.due_on < timezone.localdate()
