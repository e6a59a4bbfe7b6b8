from django.db import models
from django.utils import timezone

from planning.accounts.models import User
from planning.fields import MessageField


class Notice(models.Model):
    recipient = models.ForeignKey(User, models.CASCADE, related_name="notices")
    subject = MessageField()
    body = MessageField(blank=True)
    path = models.CharField(max_length=300, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    read_at = models.DateTimeField(null=True)
    mailed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.subject)
