"""Each dimension, defined once. Other code loops over these, or over a portfolio's own."""

from dataclasses import dataclass
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from planning.catalogue.models import Channel, Customer, Family, Product, Region, Site


@dataclass(frozen=True, eq=False)
class Dimension:
    """Members, and the tree of groups over them. Not every portfolio has an optional one."""

    model: Any
    group_model: Any
    all_label: Any
    by_label: Any
    is_optional: bool = False

    @property
    def name(self) -> str:
        """The members' level, as fields, columns and parameters spell it: `site`."""
        return str(self.model._meta.model_name)

    @property
    def group(self) -> str:
        """The groups' level: `region`."""
        return str(self.group_model._meta.model_name)

    @property
    def label(self) -> Any:
        return capfirst(self.model._meta.verbose_name)

    @property
    def plural(self) -> Any:
        return capfirst(self.model._meta.verbose_name_plural)

    @property
    def group_label(self) -> Any:
        return capfirst(self.group_model._meta.verbose_name)


DIMENSIONS = (
    Dimension(Product, Family, _("All products"), _("By product")),
    Dimension(Site, Region, _("All sites"), _("By site")),
    Dimension(Customer, Channel, _("All customers"), _("By customer"), is_optional=True),
)
DIMENSION_NAMED = {dimension.name: dimension for dimension in DIMENSIONS}
# Each level's model, in the order of `Scope`'s fields.
LEVELS: dict[str, Any] = {
    level: model
    for one in DIMENSIONS
    for level, model in ((one.group, one.group_model), (one.name, one.model))
}
