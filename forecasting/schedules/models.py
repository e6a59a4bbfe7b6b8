from datetime import time

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from forecasting.runs.models import Run
from planning.fields import MessageField
from planning.portfolios.models import Portfolio


class Schedule(models.Model):
    """What Consensa does for a portfolio unasked. The defaults do nothing."""

    class Frequency(models.TextChoices):
        OFF = "off", _("Only when I ask")
        MONTHLY = "monthly", _("Every month")
        WEEKLY = "weekly", _("Every week")
        DAILY = "daily", _("Every day")

    class Opening(models.TextChoices):
        NEVER = "never", _("I open it myself")
        MONTHLY = "monthly", _("After the month's first scheduled run")
        ALWAYS = "always", _("After every scheduled run with a new period of sales")

    portfolio = models.OneToOneField(
        Portfolio, models.CASCADE, primary_key=True, related_name="schedule"
    )
    frequency = models.CharField(
        _("run the baseline"), max_length=10, choices=Frequency, default=Frequency.OFF
    )
    day_of_month = models.PositiveSmallIntegerField(
        _("day of the month"),
        default=3,
        validators=[MinValueValidator(1), MaxValueValidator(31)],
        help_text=_("31 means the last day."),
    )
    weekday = models.PositiveSmallIntegerField(
        _("day of the week"), default=0, choices=list(WEEKDAYS.items())
    )
    time_of_day = models.TimeField(_("time"), default=time(6))
    sales_lag = models.PositiveSmallIntegerField(
        _("periods that sales may lag"),
        default=0,
        validators=[MaxValueValidator(60)],
        help_text=_("With 0, the run waits for the sales of the period that has just ended."),
    )
    opens_cycle = models.CharField(
        _("open the cycle"), max_length=10, choices=Opening, default=Opening.NEVER
    )
    opens_round = models.BooleanField(
        _("ask the last cycle's panel at once"),
        default=False,
        help_text=_("Otherwise the cycle waits for you to prepare it."),
    )
    remind_hours = models.PositiveSmallIntegerField(
        _("remind, hours before a deadline"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(720)],
        help_text=_("Goes to those who have not finished. Leave it empty for no reminder."),
    )
    closes_rounds = models.BooleanField(_("close each round at its deadline"), default=False)
    # Times up to here have been dealt with. The next is worked out, so it follows the time zone.
    settled_until = models.DateTimeField(default=timezone.now)
    version = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.portfolio)


TIMING = ("frequency", "day_of_month", "weekday", "time_of_day")
CHOICES = (*TIMING, "sales_lag", "opens_cycle", "opens_round", "remind_hours", "closes_rounds")


class Firing(models.Model):
    """One time that a schedule came due, and how far it has got."""

    class State(models.TextChoices):
        DUE = "due", pgettext_lazy("state", "Due")
        NO_SALES = "no_sales", _("Waiting for sales")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        SKIPPED = "skipped", _("Skipped")

    NOT_STARTED = (State.DUE, State.NO_SALES)

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="firings")
    due_at = models.DateTimeField()
    missing_period = models.IntegerField(null=True)
    state = models.CharField(max_length=10, choices=State, default=State.DUE, db_index=True)
    run = models.ForeignKey(Run, models.SET_NULL, null=True, related_name="+")
    outcome = MessageField(blank=True)
    path = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["schedule", "due_at"], name="one_firing")]

    def __str__(self) -> str:
        return f"{self.schedule} · {self.due_at}"
