"""A part of a portfolio: a place in each dimension's tree."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self
from urllib.parse import urlencode

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planning.catalogue.dimensions import DIMENSIONS, LEVELS, Dimension
from planning.catalogue.models import Channel, Customer, Family, Product, Region, Site
from planning.text import Refusal


@dataclass(frozen=True)
class Scope:
    """Each part is an id, or None for "all". `Scope()` is the total."""

    family: int | None = None
    product: int | None = None
    region: int | None = None
    site: int | None = None
    channel: int | None = None
    customer: int | None = None

    @classmethod
    def from_query(cls, query: Mapping[str, Any]) -> Self:
        ids = {level: str(query[level]) for level in LEVELS if query.get(level)}
        for level, value in ids.items():
            if not (value.isascii() and value.isdigit() and len(value) < 19):
                raise Refusal("“%(value)s” is not an id.", on=level, value=value)
        return cls(**{level: int(value) for level, value in ids.items()})

    @property
    def ids(self) -> dict[str, int]:
        return {level: value for level, value in vars(self).items() if value is not None}

    @property
    def query(self) -> str:
        return urlencode(self.ids)

    @property
    def columns(self) -> dict[str, int | None]:
        """Keyword arguments to create or filter a `Scoped` model."""
        return {f"{level}_id": value for level, value in vars(self).items()}

    @property
    def simplified(self) -> Self:
        """Without the groups of the members that it names."""
        return replace(self, **{one.group: None for one in DIMENSIONS if getattr(self, one.name)})

    def at(self, dimension: Dimension) -> tuple[int | None, int | None]:
        """Its group and its member in one tree."""
        return getattr(self, dimension.group), getattr(self, dimension.name)

    def moved(self, dimension: Dimension, group: int | None, member: int | None) -> Self:
        return replace(self, **{dimension.group: group, dimension.name: member})


class Scoped(models.Model):
    family = models.ForeignKey(
        Family, models.PROTECT, "+", null=True, blank=True, verbose_name=_("family")
    )
    product = models.ForeignKey(
        Product, models.PROTECT, "+", null=True, blank=True, verbose_name=_("product")
    )
    region = models.ForeignKey(
        Region, models.PROTECT, "+", null=True, blank=True, verbose_name=_("region")
    )
    site = models.ForeignKey(
        Site, models.PROTECT, "+", null=True, blank=True, verbose_name=_("site")
    )
    channel = models.ForeignKey(
        Channel, models.PROTECT, "+", null=True, blank=True, verbose_name=_("channel")
    )
    customer = models.ForeignKey(
        Customer, models.PROTECT, "+", null=True, blank=True, verbose_name=_("customer")
    )

    family_id: int | None
    product_id: int | None
    region_id: int | None
    site_id: int | None
    channel_id: int | None
    customer_id: int | None

    class Meta:
        abstract = True

    @property
    def scope(self) -> Scope:
        return Scope(*(getattr(self, f"{level}_id") for level in LEVELS))

    @property
    def scope_label(self) -> str:
        """Lists should `select_related(*LEVELS)` first."""
        parts = (getattr(self, one.name) or getattr(self, one.group) for one in DIMENSIONS)
        return " · ".join(str(part) for part in parts if part) or gettext("Total")
