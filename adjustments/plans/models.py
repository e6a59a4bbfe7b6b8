from typing import Any
from uuid import uuid4

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext

from adjustments.cycles.models import Cycle
from planning.periods import Grain
from planning.text import Refusal
from planning.triggers import keep_unchanged


class Unchangeable(models.Model):
    """Written once. Database triggers refuse whatever gets past these methods."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise Refusal("An approved plan cannot be changed. Reopen it to make a revision.")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> Any:
        raise Refusal("An approved plan cannot be changed. Reopen it to make a revision.")


class Plan(Unchangeable):
    """One approved revision of a cycle, under the names that things had then."""

    cycle = models.ForeignKey(Cycle, models.PROTECT, related_name="plans")
    revision = models.PositiveSmallIntegerField()
    stamp = models.UUIDField(default=uuid4)
    portfolio_name = models.CharField(max_length=120)
    cycle_name = models.CharField(max_length=120)
    grain_name = models.CharField(max_length=10)
    first_period = models.IntegerField()
    horizon = models.PositiveSmallIntegerField()
    series_count = models.PositiveIntegerField()
    fingerprint = models.CharField(max_length=64)
    approved_at = models.DateTimeField(default=timezone.now)
    # The last period whose sales were known at approval; scoring it would reward hindsight.
    known_through = models.IntegerField(null=True)
    reopened_because = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["cycle", "revision"], name="one_revision")]

    def __str__(self) -> str:
        return f"{self.portfolio_name} · {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("plans:detail", args=[self.pk])

    @property
    def name(self) -> str:
        names = {"cycle": self.cycle_name, "revision": self.revision}
        return gettext("%(cycle)s, revision %(revision)s") % names

    @property
    def grain(self) -> Grain:
        return Grain(self.grain_name)

    @property
    def periods(self) -> range:
        return range(self.first_period, self.first_period + self.horizon)


class PlanContent(Unchangeable):
    """All that a plan's pages and downloads are made from; `storage` reads and writes it."""

    plan = models.OneToOneField(Plan, models.PROTECT, primary_key=True, related_name="content")
    numbers = models.BinaryField()
    index = models.BinaryField()
    minutes = models.JSONField()

    def __str__(self) -> str:
        return str(self.plan)


class PlanWorkbook(models.Model):
    """A large plan's workbook, as a job made it. `scope` is written as in an address."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="+")
    scope = models.CharField(max_length=200, blank=True)
    language = models.CharField(max_length=10)
    content = models.BinaryField()
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["plan", "scope", "language"], name="one_workbook")
        ]

    def __str__(self) -> str:
        return str(self.plan)


for approved in (Plan, PlanContent):
    keep_unchanged(approved, "An approved plan cannot be changed.")
