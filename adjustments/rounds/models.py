from datetime import date

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext

from adjustments.cycles.models import Cycle
from planning.web.dates import format_moment


class RoundQuerySet(models.QuerySet["Round"]):
    def asked(self) -> "RoundQuerySet":
        """Without round 0."""
        return self.filter(number__gt=0)

    def counting(self) -> "RoundQuerySet":
        return self.filter(respondents__gt=0, is_set_aside=False)


class Round(models.Model):
    """Round 0 is never open: it holds the answers that were carried from the last cycle."""

    cycle = models.ForeignKey(Cycle, models.CASCADE, related_name="rounds")
    number = models.PositiveSmallIntegerField()
    opened_at = models.DateTimeField(default=timezone.now)
    deadline = models.DateTimeField()
    reminded_at = models.DateTimeField(null=True)
    closed_at = models.DateTimeField(null=True)
    # How many experts' answers counted, known once the round has closed.
    respondents = models.PositiveIntegerField(default=0)
    # The planner wants to read the arguments before anyone else does.
    holds_arguments = models.BooleanField(default=False)
    # Too few answered, so the planner let the round before it stand.
    is_set_aside = models.BooleanField(default=False)

    objects = RoundQuerySet.as_manager()

    class Meta:
        ordering = ["cycle_id", "number"]
        constraints = [
            models.UniqueConstraint(fields=["cycle", "number"], name="one_round_number"),
            models.UniqueConstraint(
                fields=["cycle"], condition=models.Q(closed_at=None), name="one_open_round"
            ),
        ]

    def __str__(self) -> str:
        if not self.number:
            return gettext("Carried answers")
        return gettext("Round %(number)s") % {"number": self.number}

    def get_absolute_url(self) -> str:
        return reverse("delphi:round", args=[self.cycle_id, self.pk])

    @property
    def is_open(self) -> bool:
        return self.closed_at is None

    @property
    def counts(self) -> bool:
        return self.respondents > 0 and not self.is_set_aside

    @property
    def due_on(self) -> date:
        return self.deadline.astimezone(self.cycle.time_zone).date()

    @property
    def local_deadline(self) -> str:
        with timezone.override(self.cycle.time_zone):
            return format_moment(self.deadline)


class Redaction(models.Model):
    """What others read in place of an argument, in whichever round it is repeated."""

    cycle = models.ForeignKey(Cycle, models.CASCADE, related_name="redactions")
    original = models.TextField()
    replacement = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.replacement
