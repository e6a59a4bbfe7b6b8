from django.db import models
from django.utils import timezone

from planning.accounts.models import User
from planning.fields import MessageField
from planning.triggers import keep_unchanged


class AuditEntry(models.Model):
    """One write. Database triggers refuse to change or delete a row."""

    at = models.DateTimeField(default=timezone.now, db_index=True)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=60, db_index=True)
    summary = MessageField()
    subject_type = models.CharField(max_length=60, blank=True)
    subject_id = models.BigIntegerField(null=True)
    portfolio_id = models.BigIntegerField(null=True)
    details = models.JSONField(default=dict)
    planners_only = models.BooleanField(default=False)

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["subject_type", "subject_id"])]

    def __str__(self) -> str:
        return str(self.summary)


keep_unchanged(AuditEntry, "The audit trail is append-only.")
