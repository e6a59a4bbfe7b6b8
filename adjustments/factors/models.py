from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from adjustments.cycles.models import Cycle
from planning.accounts.models import User
from planning.catalogue.scope import Scoped
from planning.web.dates import format_span

# Each with the words that give away a driver of the same kind.
STANDARD_KINDS = {
    "promotion": (_("Promotion"), "promo, deal, feat, display, discount, desconto, campa, ofert"),
    "price": (_("Price"), "price, preço, preco, precio"),
    "weather": (_("Weather"), "weather, rain, temp, sun, wind, cloud, chuva, clima, lluvia"),
    "works": (_("Works"), "works, obra"),
    "customer": (_("New or lost customer"), "customer, client"),
    "competitor": (_("Competitor"), "compet, concorr"),
    "economy": (_("Economy"), "gdp, pib, infla, income, renda, exchange, câmbio"),
    "other": (_("Other"), ""),
}


class FactorKind(models.Model):
    # A standard kind is named in each reader's language until someone renames it.
    code = models.CharField(max_length=20, blank=True, editable=False)
    name = models.CharField(_("name"), max_length=60, blank=True)
    driver_words = models.CharField(
        _("matching drivers"),
        max_length=300,
        blank=True,
        help_text=_(
            "Beginnings of words, separated by commas. Experts are warned of double counting "
            "when the baseline uses a driver with such a name."
        ),
    )
    is_active = models.BooleanField(_("offered for new factors"), default=True)

    class Meta:
        ordering = ["id"]
        verbose_name = _("factor kind")
        verbose_name_plural = _("factor kinds")
        constraints = [
            models.UniqueConstraint(fields=["code"], condition=~models.Q(code=""), name="one_kind")
        ]

    def __str__(self) -> str:
        return self.name or str(STANDARD_KINDS[self.code or "other"][0])


class Factor(models.Model):
    class State(models.TextChoices):
        PROPOSED = "proposed", _("Proposed")
        CONFIRMED = "confirmed", _("Confirmed")
        MERGED = "merged", _("Merged")
        DROPPED = "dropped", _("Dropped")

    cycle = models.ForeignKey(Cycle, models.CASCADE, related_name="factors")
    kind = models.ForeignKey(FactorKind, models.PROTECT, "factors", verbose_name=_("kind"))
    name = models.CharField(_("name"), max_length=120)
    description = models.TextField(_("description"), blank=True)
    # These may reach outside the cycle; a factor that outlasts it carries over to the next.
    first_period = models.IntegerField()
    last_period = models.IntegerField()
    state = models.CharField(_("state"), max_length=12, choices=State, default=State.PROPOSED)
    version = models.PositiveIntegerField(default=1)
    proposed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    merged_into = models.ForeignKey("self", models.SET_NULL, null=True, related_name="merged")
    continues = models.ForeignKey("self", models.SET_NULL, null=True, related_name="continuations")
    # In a cycle that carries: where its answers began to count. They go on counting from there,
    # also in periods that have since closed to judgment.
    counts_from = models.IntegerField(null=True)
    # In percent, on its first scope and for all its periods.
    price_change = models.FloatField(_("price change"), null=True)

    class Meta:
        ordering = ["id"]
        verbose_name = _("factor")
        verbose_name_plural = _("factors")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("delphi:factor", args=[self.cycle_id, self.pk])

    @property
    def span(self) -> str:
        return format_span(self.cycle.grain, self.first_period, self.last_period)

    @property
    def price_share(self) -> float:
        return (self.price_change or 0) / 100

    @property
    def open_periods(self) -> range:
        """The periods in which estimates of this factor count."""
        first = self.cycle.first_open
        if self.counts_from is not None:
            first = min(first, max(self.counts_from, self.cycle.first_period))
        first = max(first, self.first_period)
        return range(first, min(self.last_period, self.cycle.last_open) + 1)


class FactorScope(Scoped):
    """Where a factor acts. Each of its scopes is estimated separately."""

    factor = models.ForeignKey(Factor, models.CASCADE, related_name="scopes")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.factor} · {self.scope_label}"

    @property
    def event_source(self) -> str:
        """What history cleaning remembers this by, once it is marked as a past event."""
        return f"factor:{self.pk}"


class Evidence(models.Model):
    # A factor that carries over or is merged shares its files instead of copying them.
    factors = models.ManyToManyField(Factor, related_name="evidence")
    name = models.CharField(max_length=200)
    size = models.PositiveIntegerField()
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    added_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class EvidenceContent(models.Model):
    """In the database, so that a backup holds it and no web server can serve it by accident."""

    evidence = models.OneToOneField(
        Evidence, models.CASCADE, primary_key=True, related_name="content"
    )
    data = models.BinaryField()

    def __str__(self) -> str:
        return str(self.evidence)
