from django.db import models
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

_CODE_HINT = _("As it stands in your sales files, which are matched by it.")


def shown_name(name: str) -> str:
    """A file without a site or product column gets one member, `all`, which we translate."""
    return pgettext("unnamed member", "all") if name == "all" else name


class Group(models.Model):
    """A branch of a dimension's tree."""

    name = models.CharField(_("name"), max_length=200)
    # Where other groups have the same name: "Other (Drinks)". Kept up by `masterdata.groups`.
    label = models.TextField(blank=True, default="", editable=False)
    parent = models.ForeignKey(
        "self", models.PROTECT, "children", null=True, blank=True, verbose_name=_("parent")
    )

    parent_id: int | None

    class Meta:
        abstract = True
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                Coalesce("parent", 0, output_field=models.BigIntegerField()),
                "name",
                name="one_%(class)s_of_a_name_in_its_parent",
                violation_error_message=_("A group of this name is there already."),
            )
        ]

    def __str__(self) -> str:
        return self.label or self.name


class Member(models.Model):
    """A leaf of a dimension's tree."""

    code = models.CharField(_("code"), max_length=200, unique=True, help_text=_CODE_HINT)
    name = models.CharField(_("name"), max_length=200, blank=True)

    class Meta:
        abstract = True
        ordering = ["code"]

    def __str__(self) -> str:
        return shown_name(self.name or self.code)


class Family(Group):
    class Meta(Group.Meta):
        verbose_name = _("family")
        verbose_name_plural = _("families")


class Region(Group):
    class Meta(Group.Meta):
        verbose_name = _("region")
        verbose_name_plural = _("regions")


class Channel(Group):
    class Meta(Group.Meta):
        verbose_name = _("channel")
        verbose_name_plural = _("channels")


class Product(Member):
    family = models.ForeignKey(
        Family, models.PROTECT, "products", null=True, blank=True, verbose_name=_("family")
    )
    unit = models.CharField(_("unit"), max_length=20, blank=True)
    decimals = models.PositiveSmallIntegerField(
        _("decimal places"), default=0, help_text=_("Plans are rounded to this. 0 is whole units.")
    )
    price = models.DecimalField(_("price"), max_digits=16, decimal_places=4, null=True, blank=True)
    launched_on = models.DateField(_("launched on"), null=True, blank=True)
    discontinued_on = models.DateField(_("discontinued on"), null=True, blank=True)
    successor = models.ForeignKey(
        "self", models.PROTECT, "predecessors", null=True, blank=True, verbose_name=_("successor")
    )

    class Meta(Member.Meta):
        verbose_name = _("product")
        verbose_name_plural = _("products")


class Site(Member):
    region = models.ForeignKey(
        Region, models.PROTECT, "sites", null=True, blank=True, verbose_name=_("region")
    )

    class Meta(Member.Meta):
        verbose_name = _("site")
        verbose_name_plural = _("sites")


class Customer(Member):
    channel = models.ForeignKey(
        Channel, models.PROTECT, "customers", null=True, blank=True, verbose_name=_("channel")
    )

    class Meta(Member.Meta):
        verbose_name = _("customer")
        verbose_name_plural = _("customers")
