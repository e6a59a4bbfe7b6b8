from typing import Self
from uuid import uuid4

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from adjustments.factors.models import FactorScope
from adjustments.rounds.models import Round
from planning.accounts.models import User
from planning.catalogue.scope import Scoped

ARGUMENT_PARTS = ("justification", "outside_reason", "doubts")


class EstimateQuerySet(models.QuerySet["Estimate"]):
    def current(self) -> Self:
        return self.filter(replaced_at=None)

    def unconfirmed(self) -> Self:
        """Current estimates that were carried into their round, and not confirmed there."""
        return self.current().exclude(confirmed_in=None).exclude(confirmed_in=models.F("round"))

    def given(self) -> Self:
        """Current estimates that say something."""
        return self.current().exclude(kind=Estimate.Kind.PASS)


class Estimate(Scoped):
    """One version of one answer. A change adds a row and marks the earlier one as replaced.

    It answers a factor's scope, or a scope in a period, or, with neither, "all the rest".
    """

    class Kind(models.TextChoices):
        FACTOR = "factor", _("Effect of a factor")
        DIRECT = "direct", _("Quantity")
        NO_CHANGE = "no_change", _("No change")
        PASS = "pass", _("No opinion")

    round = models.ForeignKey(Round, models.CASCADE, related_name="estimates")
    expert = models.ForeignKey(User, models.PROTECT, related_name="estimates")
    # What is answered, as one value that can be unique: see `Subject.key`.
    key = models.CharField(max_length=100)
    kind = models.CharField(max_length=10, choices=Kind)
    factor_scope = models.ForeignKey(FactorScope, models.CASCADE, "estimates", null=True)
    period = models.IntegerField(null=True)
    # An effect is in percent, or else in units per period.
    in_units = models.BooleanField(default=False)
    low = models.FloatField(null=True)
    value = models.FloatField(null=True)
    high = models.FloatField(null=True)
    justification = models.TextField(blank=True)
    outside_reason = models.TextField(blank=True)
    # A second estimate as typed: low, value and high. The fields above then hold the average.
    second = models.JSONField(null=True)
    doubts = models.TextField(blank=True)
    is_blind = models.BooleanField(default=False)
    version = models.PositiveIntegerField(default=1)
    # Shared by everything saved in one go, which is one judgment however many cells it covers.
    submission = models.UUIDField(default=uuid4)
    given_at = models.DateTimeField(default=timezone.now)
    replaced_at = models.DateTimeField(null=True)
    # A carried answer is a copy that keeps its date and submission, and points to the first one.
    carried_from = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    # For a carried answer: the round in which its author last gave or confirmed it.
    confirmed_in = models.ForeignKey(Round, models.SET_NULL, null=True, related_name="+")

    objects = EstimateQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        verbose_name = _("estimate")
        verbose_name_plural = _("estimates")
        constraints = [
            models.UniqueConstraint(
                fields=["round", "expert", "key", "version"], name="one_estimate_version"
            )
        ]

    def __str__(self) -> str:
        # The admin panel prints this when it refuses a deletion, so it names nobody.
        return self.get_kind_display()

    @property
    def is_unconfirmed(self) -> bool:
        """Whether it was carried into its round, and its author has not confirmed it there."""
        return self.confirmed_in_id not in (None, self.round_id)

    @property
    def arguments(self) -> dict[str, str]:
        return {part: getattr(self, part) for part in ARGUMENT_PARTS if getattr(self, part)}
