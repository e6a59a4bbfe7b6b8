from zoneinfo import ZoneInfo

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from forecasting.runs.models import Run
from planning.accounts.models import User
from planning.periods import Grain
from planning.portfolios.models import Portfolio

# Series times periods. Beyond this, closing a round takes more than half a second.
_MOST_IN_A_REQUEST = 50_000


class WeightScheme(models.TextChoices):
    EQUAL = "equal", _("Equal")
    MANUAL = "manual", _("Manual")
    PEER = "peer", _("Peer rating")
    RECORD = "record", _("Track record")


class SizeLimits(models.Model):
    limit_up = models.FloatField(_("confirm a rise beyond (%)"), null=True, blank=True, default=100)
    limit_down = models.FloatField(
        _("confirm a fall beyond (%)"), null=True, blank=True, default=50
    )

    class Meta:
        abstract = True


class JudgmentSettings(SizeLimits):
    portfolio = models.OneToOneField(
        Portfolio, models.CASCADE, primary_key=True, related_name="judgment_settings"
    )
    round_days = models.PositiveSmallIntegerField(
        _("days to answer"), default=5, help_text=_("A round's deadline, unless you set another.")
    )
    range_confidence = models.PositiveSmallIntegerField(
        _("ranges should hold (%)"),
        default=80,
        help_text=_("How often the outcome should fall between pessimistic and optimistic."),
    )
    small_spread = models.FloatField(
        _("stop at a spread of (%)"),
        default=5,
        help_text=_("The distance between the quartiles, as a share of the baseline."),
    )
    small_move = models.FloatField(
        _("stop at a movement of (%)"),
        default=2,
        help_text=_("How far answers moved since the round before, as a share of the baseline."),
    )
    most_rounds = models.PositiveSmallIntegerField(_("stop after this many rounds"), default=3)
    holds_arguments = models.BooleanField(
        _("hold the arguments back until a planner has read them"),
        default=False,
        help_text=_("This also applies when the schedule closes a round."),
    )
    limits_changed_at = models.DateTimeField(null=True)
    version = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.portfolio)


class Cycle(SizeLimits):
    class State(models.TextChoices):
        PREPARING = "preparing", _("Preparing")
        COLLECTING = "collecting", _("Collecting")
        MEETING = "meeting", _("Meeting")
        APPROVED = "approved", _("Approved")
        CANCELLED = "cancelled", _("Cancelled")

    portfolio = models.ForeignKey(Portfolio, models.PROTECT, related_name="cycles")
    run = models.ForeignKey(Run, models.PROTECT, related_name="cycles")
    name = models.CharField(_("name"), max_length=120)
    state = models.CharField(_("state"), max_length=12, choices=State, default=State.PREPARING)
    version = models.PositiveIntegerField(default=1)
    # The run's periods, and those of them that are open to judgment.
    first_period = models.IntegerField()
    horizon = models.PositiveSmallIntegerField()
    first_open = models.IntegerField()
    last_open = models.IntegerField()
    weight_scheme = models.CharField(
        _("weights"), max_length=10, choices=WeightScheme, default=WeightScheme.EQUAL
    )
    weight_reason = models.TextField(blank=True)
    is_blind = models.BooleanField(
        _("blind"),
        default=False,
        help_text=_("Experts answer before they see the baseline, then may revise."),
    )
    asks_second = models.BooleanField(
        _("ask for a second estimate"),
        default=False,
        help_text=_("Experts list why they could be wrong and answer again. The two are averaged."),
    )
    carry = models.BooleanField(
        _("carry on from the last cycle"),
        default=False,
        help_text=_(
            "Answers and decisions stand until someone changes them or their periods pass."
        ),
    )
    # Which series go to the experts, such as {"abc": ["A", "B"]}. Empty means all.
    classes = models.JSONField(default=dict, blank=True)
    opened_at = models.DateTimeField(default=timezone.now)
    opened_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    cancel_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("cycle")
        verbose_name_plural = _("cycles")

    def __str__(self) -> str:
        return f"{self.portfolio} · {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("cycles:detail", args=[self.pk])

    @property
    def grain(self) -> Grain:
        return self.portfolio.grain

    @property
    def time_zone(self) -> ZoneInfo:
        return ZoneInfo(self.portfolio.time_zone)

    @property
    def periods(self) -> range:
        return range(self.first_period, self.first_period + self.horizon)

    @property
    def open_periods(self) -> range:
        return range(self.first_open, self.last_open + 1)

    @property
    def takes_judgment(self) -> bool:
        return self.state in BEFORE_MEETING

    @property
    def is_large(self) -> bool:
        """Whether pages leave working out its consensus to a job."""
        return self.run.series_count * self.horizon > _MOST_IN_A_REQUEST

    def move_to(self, state: "Cycle.State") -> None:
        """The caller holds the cycle's lock."""
        self.state = state
        self.version += 1
        self.save(update_fields=["state", "version"])


BEFORE_MEETING = (Cycle.State.PREPARING, Cycle.State.COLLECTING)
UNFINISHED = (*BEFORE_MEETING, Cycle.State.MEETING)


class Selection(models.Model):
    """The series in a cycle's chosen classes, fixed so that an import cannot move them."""

    cycle = models.OneToOneField(Cycle, models.CASCADE, primary_key=True, related_name="selection")
    series_ids = models.BinaryField()

    def __str__(self) -> str:
        return str(self.cycle)
