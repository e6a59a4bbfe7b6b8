"""A part of a portfolio: a family or product, crossed with a region or site."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self
from urllib.parse import urlencode

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planning.catalogue.models import Family, Product, Region, Site
from planning.text import Refusal

LEVELS: dict[str, type[models.Model]] = {
    "family": Family,
    "product": Product,
    "region": Region,
    "site": Site,
}


@dataclass(frozen=True)
class Scope:
    """Each part is an id, or None for "all". `Scope()` is the total."""

    family: int | None = None
    product: int | None = None
    region: int | None = None
    site: int | None = None

    @classmethod
    def from_query(cls, query: Mapping[str, Any]) -> Self:
        ids = {level: str(query[level]) for level in LEVELS if query.get(level)}
        for level, value in ids.items():
            if not (value.isascii() and value.isdigit() and len(value) < 19):
                raise Refusal("“%(value)s” is not an id.", on=level, value=value)
        return cls(**{level: int(value) for level, value in ids.items()})

    @property
    def ids(self) -> dict[str, int]:
        return {level: value for level, value in asdict(self).items() if value is not None}

    @property
    def query(self) -> str:
        return urlencode(self.ids)

    @property
    def columns(self) -> dict[str, int | None]:
        """Keyword arguments to create or filter a `Scoped` model."""
        return {f"{level}_id": value for level, value in asdict(self).items()}

    @property
    def is_series(self) -> bool:
        return self.product is not None and self.site is not None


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

    family_id: int | None
    product_id: int | None
    region_id: int | None
    site_id: int | None

    class Meta:
        abstract = True

    @property
    def scope(self) -> Scope:
        return Scope(self.family_id, self.product_id, self.region_id, self.site_id)

    @property
    def scope_label(self) -> str:
        """Lists should `select_related(*LEVELS)` first."""
        parts = (self.product or self.family, self.site or self.region)
        return " · ".join(str(part) for part in parts if part) or gettext("Total")
