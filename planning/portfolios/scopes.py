"""Choosing a part of a portfolio in a form, and finding one's way up from it."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex, Side, Tree

# With more products or sites than this, a code is typed in place of scrolling a list.
_LONGEST_LIST = 1000


class ScopeFields(forms.Form):
    """Adds `products` and `sites` before a form's fields; once valid, `scope` is the choice."""

    scope: Scope

    def __init__(
        self, *args: Any, index: SeriesIndex, scope: Scope | None = None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.index = index
        ids = scope.ids if scope else {}
        products = _fields("products", index.products, ids, _("Products"), _("All products"))
        sites = _fields("sites", index.sites, ids, _("Sites"), _("All sites"))
        self.fields = products | sites | self.fields

    def clean(self) -> dict[str, Any]:
        ids = {}
        for name, tree in (("products", self.index.products), ("sites", self.index.sites)):
            if code := self.cleaned_data.get(f"{name}_code"):
                leaf = next((pk for pk, own in tree.leaf_codes.items() if own == code), None)
                if leaf is None:
                    self.add_error(f"{name}_code", _("This portfolio has no such code."))
                else:
                    ids[tree.leaf_level] = leaf
            elif chosen := self.cleaned_data.get(name):
                level, pk = chosen.split(":")
                ids[level] = int(pk)
        self.scope = Scope(**ids)
        if not self.index.mask(self.scope).any():
            self.add_error("sites", _("None of these products is sold at these sites."))
        return self.cleaned_data


def drill(index: SeriesIndex, scope: Scope) -> list[dict[str, Any]]:
    """For `web/drill.html`: each tree's name, the steps above `scope`, and where it stands."""
    sides: list[tuple[Side, str, str]] = [
        ("product", _("Products"), _("All products")),
        ("site", _("Sites"), _("All sites")),
    ]
    return [
        {
            "title": title,
            "above": [(index.name(one, side) or top, one) for one in index.ancestors(scope, side)],
            "here": index.name(scope, side) or top,
        }
        for side, title, top in sides
    ]


def _fields(
    name: str, tree: Tree, ids: dict[str, int], label: str, everything: str
) -> dict[str, forms.Field]:
    used = {group for own in set(tree.leaf_groups.values()) for group in tree.path(own)}
    paths = {
        f"{tree.group_level}:{group}": " › ".join(tree.group_names[up] for up in tree.path(group))
        for group in used
    }
    groups = sorted(paths.items(), key=lambda item: item[1].casefold())
    is_short = len(tree.leaf_names) <= _LONGEST_LIST
    leaves = sorted(tree.leaf_names.items() if is_short else (), key=lambda one: one[1].casefold())
    sections = [
        (_("Groups"), groups),
        (label, [(f"{tree.leaf_level}:{pk}", leaf) for pk, leaf in leaves]),
    ]
    level = tree.leaf_level if tree.leaf_level in ids else tree.group_level
    fields: dict[str, forms.Field] = {
        name: forms.ChoiceField(
            label=label,
            required=False,
            choices=[("", everything), *(section for section in sections if section[1])],
            initial=f"{level}:{ids[level]}" if level in ids else "",
        )
    }
    if not is_short:
        fields[f"{name}_code"] = forms.CharField(
            label=_("Or just this code"),
            required=False,
            initial=tree.leaf_codes.get(ids.get(tree.leaf_level, 0), ""),
        )
    return fields
