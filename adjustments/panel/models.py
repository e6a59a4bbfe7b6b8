from django.db import models

from adjustments.cycles.models import Cycle
from adjustments.rounds.models import Round
from planning.accounts.models import User
from planning.fields import MessageField


class Panelist(models.Model):
    cycle = models.ForeignKey(Cycle, models.CASCADE, related_name="panel")
    expert = models.ForeignKey(User, models.PROTECT, related_name="panels")
    # Ids by level, such as {"region": [2, 5]}. A tree that is not named is covered whole.
    coverage = models.JSONField(default=dict, blank=True)
    # None for someone who joined after the weights were set.
    manual_weight = models.FloatField(null=True)
    # How they rate themselves against each colleague, by user id: +1, 0 or -1.
    ratings = models.JSONField(default=dict, blank=True)
    # When a blind cycle first showed them the baseline.
    revealed_at = models.DateTimeField(null=True)
    version = models.PositiveIntegerField(default=1)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["cycle", "expert"], name="one_panelist")]

    def __str__(self) -> str:
        return str(self.expert)

    @property
    def is_blind(self) -> bool:
        return self.cycle.is_blind and self.revealed_at is None


class Seat(models.Model):
    """An expert's weight in a round, frozen when the round closes, and how it came about."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="seats")
    expert = models.ForeignKey(User, models.PROTECT, related_name="seats")
    weight = models.FloatField()
    explanation = MessageField()

    class Meta:
        # The round's stored arrays hold the experts in this order.
        ordering = ["expert_id"]
        constraints = [models.UniqueConstraint(fields=["round", "expert"], name="one_seat")]

    def __str__(self) -> str:
        return str(self.expert)
