from django.db import models
from django.utils.translation import gettext_lazy as _

from planning.catalogue.dimensions import DIMENSION_NAMED
from planning.catalogue.models import Customer, Product, Site
from planning.portfolios.models import Portfolio


class Driver(models.Model):
    """An outside variable. A calendar driver stores no values: they are worked out when read."""

    class Calendar(models.TextChoices):
        HOLIDAYS = "holidays", _("Holidays")
        SELLING_DAYS = "selling_days", _("Selling days")

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="drivers")
    name = models.CharField(_("name"), max_length=200)
    calendar = models.CharField(max_length=20, choices=Calendar, blank=True)

    class Meta:
        ordering = ["name"]
        verbose_name = _("driver")
        verbose_name_plural = _("drivers")
        constraints = [models.UniqueConstraint(fields=["portfolio", "name"], name="one_driver")]

    def __str__(self) -> str:
        return self.get_calendar_display() if self.calendar else self.name


class DriverValues(models.Model):
    """Past and future values as little-endian doubles, NaN where unknown.

    No member of a dimension means all of them. Writers hold the portfolio's lock, which keeps one
    row for each driver and scope.
    """

    driver = models.ForeignKey(Driver, models.CASCADE, related_name="values")
    product = models.ForeignKey(Product, models.PROTECT, "+", null=True)
    site = models.ForeignKey(Site, models.PROTECT, "+", null=True)
    customer = models.ForeignKey(Customer, models.PROTECT, "+", null=True)
    first_period = models.IntegerField()
    numbers = models.BinaryField()

    class Meta:
        verbose_name = _("driver values")
        verbose_name_plural = _("driver values")

    def __str__(self) -> str:
        return str(self.driver)

    @property
    def members(self) -> dict[str, int | None]:
        return {name: getattr(self, f"{name}_id") for name in DIMENSION_NAMED}
