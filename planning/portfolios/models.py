from uuid import uuid4
from zoneinfo import ZoneInfo

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.dates import MONTHS
from django.utils.translation import gettext_lazy as _

from planning.catalogue.dimensions import DIMENSIONS, Dimension
from planning.catalogue.models import Customer, Product, Site
from planning.catalogue.scope import Scope
from planning.periods import FiscalCalendar, Grain

GRAIN_CHOICES = [
    (Grain.DAY.value, _("Day")),
    (Grain.WEEK.value, _("Week")),
    (Grain.MONTH.value, _("Month")),
    (Grain.QUARTER.value, _("Quarter")),
    (Grain.YEAR.value, _("Year")),
]


class Portfolio(models.Model):
    name = models.CharField(_("name"), max_length=120, unique=True)
    description = models.TextField(_("description"), blank=True)
    grain_name = models.CharField(_("grain"), max_length=10, choices=GRAIN_CHOICES, default="month")
    horizon = models.PositiveSmallIntegerField(
        _("horizon"), default=12, help_text=_("How many periods ahead to forecast.")
    )
    time_zone = models.CharField(_("time zone"), max_length=64, default="UTC")
    country = models.CharField(
        _("country"), max_length=2, blank=True, help_text=_("For holidays and selling days.")
    )
    province = models.CharField(
        _("state or province"),
        max_length=40,
        blank=True,
        help_text=_("Its code, such as SP, to add its own holidays."),
    )
    # From Monday to Sunday, 1 for a day on which the business sells.
    selling_weekdays = models.CharField(max_length=7, default="1111100", editable=False)
    currency = models.CharField(
        _("currency"), max_length=3, blank=True, help_text=_("Its ISO code, such as BRL.")
    )
    first_fiscal_month = models.PositiveSmallIntegerField(
        _("first month of the fiscal year"), choices=MONTHS, default=1
    )
    # Settled by its first series: history that is summed over customers cannot be split later.
    has_customers = models.BooleanField(default=False, editable=False)
    is_simulated = models.BooleanField(_("simulated data"), default=False)
    # The last complete period with sales. Forecasts start after it, and scoring ends with it.
    last_period = models.IntegerField(null=True, editable=False)
    # Cache keys, renewed by `history_changed`, `index_changed` and `write_prices`.
    history_stamp = models.UUIDField(default=uuid4, editable=False)
    index_stamp = models.UUIDField(default=uuid4, editable=False)
    price_stamp = models.UUIDField(default=uuid4, editable=False)

    class Meta:
        ordering = ["name"]
        verbose_name = _("portfolio")
        verbose_name_plural = _("portfolios")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("portfolios:detail", args=[self.pk])

    @property
    def grain(self) -> Grain:
        return Grain(self.grain_name)

    @property
    def calendar(self) -> FiscalCalendar:
        return FiscalCalendar(self.grain, self.first_fiscal_month)

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        return tuple(
            one for one in DIMENSIONS if not one.is_optional or getattr(self, f"has_{one.name}s")
        )

    @property
    def dimension_names(self) -> list[str]:
        return [dimension.name for dimension in self.dimensions]

    @property
    def current_period(self) -> int:
        return self.grain.period_of(timezone.localdate(timezone=ZoneInfo(self.time_zone)))

    @property
    def periods_ahead(self) -> range:
        """The horizon, from the first period without actuals."""
        first = self.current_period if self.last_period is None else self.last_period + 1
        return range(first, first + self.horizon)

    def lock(self) -> None:
        """Wait for other writers of this portfolio, and see what they wrote."""
        self.refresh_from_db(from_queryset=Portfolio.objects.select_for_update(no_key=True))


class Series(models.Model):
    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="series")
    product = models.ForeignKey(Product, models.PROTECT, related_name="series")
    site = models.ForeignKey(Site, models.PROTECT, related_name="series")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="series", null=True)
    abc = models.CharField(max_length=1, blank=True, editable=False)
    xyz = models.CharField(max_length=1, blank=True, editable=False)
    pattern = models.CharField(max_length=20, blank=True, editable=False)

    class Meta:
        verbose_name = _("series")
        verbose_name_plural = _("series")
        constraints = [
            models.UniqueConstraint(
                fields=["portfolio", "product", "site", "customer"], name="one_customer_series"
            ),
            # No two nulls are equal, so the one above does not hold without customers.
            models.UniqueConstraint(
                fields=["portfolio", "product", "site"],
                condition=models.Q(customer=None),
                name="one_series",
            ),
        ]

    def __str__(self) -> str:
        return " · ".join(str(member) for one in DIMENSIONS if (member := getattr(self, one.name)))

    @property
    def scope(self) -> Scope:
        return Scope(**{one.name: getattr(self, f"{one.name}_id") for one in DIMENSIONS})
