from uuid import uuid4

from django.db import models

from adjustments.rounds.models import Round
from planning.fields import MessageField


class RoundResult(models.Model):
    """What a round came to when it closed. Each binary field is a `planning.arrays.pack`."""

    round = models.OneToOneField(Round, models.CASCADE, primary_key=True, related_name="result")
    stamp = models.UUIDField(default=uuid4, unique=True)
    # With scopes resolved to series, so that later changes to master data move nothing.
    answers = models.BinaryField()
    blind_answers = models.BinaryField(null=True)
    consensus = models.BinaryField()
    tallies = models.BinaryField()
    correction_name = MessageField(blank=True)

    def __str__(self) -> str:
        return str(self.round)
