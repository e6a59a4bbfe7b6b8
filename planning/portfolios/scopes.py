"""Choosing a part of a portfolio in a form, and finding one's way up from it."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex
from planning.portfolios.trees import Tree
from planning.text import Message

NO_SERIES = Message("Nothing is sold in this part of the portfolio.")
# With more members than this, a code is typed in place of scrolling a list.
_LONGEST_LIST = 1000


class ScopeFields(forms.Form):
    """Puts a field for each dimension first; once valid, `scope` is the choice."""

    scope: Scope

    def __init__(
        self, *args: Any, index: SeriesIndex, scope: Scope | None = None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.index = index
        ids = scope.ids if scope else {}
        self.scope_fields = {
            name: field
            for tree in index.trees.values()
            for name, field in _fields(tree, ids).items()
        }
        self.fields = self.scope_fields | self.fields

    def clean(self) -> dict[str, Any]:
        ids = {}
        for dimension, tree in self.index.trees.items():
            name = f"{dimension}s"
            if code := self.cleaned_data.get(f"{name}_code"):
                leaf = tree.ids_by_code.get(code)
                if leaf is None:
                    self.add_error(f"{name}_code", _("This portfolio has no such code."))
                else:
                    ids[dimension] = leaf
            elif chosen := self.cleaned_data.get(name):
                level, pk = chosen.split(":")
                ids[level] = int(pk)
        self.scope = Scope(**ids)
        if not self.index.mask(self.scope).any():
            self.add_error(name, str(NO_SERIES))
        return self.cleaned_data


def drill(index: SeriesIndex, scope: Scope) -> list[dict[str, Any]]:
    """For `web/drill.html`: each tree's name, the steps above `scope`, and where it stands."""
    return [
        {
            "title": one.plural,
            "above": [
                (index.name(above, one.name) or one.all_label, parameters_of(above))
                for above in index.ancestors(scope, one.name)
            ],
            "here": index.name(scope, one.name) or one.all_label,
        }
        for one in index.dimensions
    ]


def parameters_of(scope: Scope) -> dict[str, int | None]:
    """For the `requery` tag: moves an address to this scope, and to its first page."""
    return {**dict.fromkeys((*LEVELS, "page")), **scope.ids}


def _fields(tree: Tree, ids: dict[str, int]) -> dict[str, forms.Field]:
    dimension = tree.dimension
    name, label, everything = f"{dimension.name}s", dimension.plural, dimension.all_label
    paths = {f"{dimension.group}:{group}": path for group, path in tree.group_paths.items()}
    groups = sorted(paths.items(), key=lambda item: item[1].casefold())
    is_short = len(tree.leaf_names) <= _LONGEST_LIST
    leaves = sorted(tree.leaf_names.items() if is_short else (), key=lambda one: one[1].casefold())
    sections = [
        (_("Groups"), groups),
        (label, [(f"{dimension.name}:{pk}", tree.name(None, pk)) for pk, _name in leaves]),
    ]
    level = dimension.name if dimension.name in ids else dimension.group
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
            initial=tree.leaf_codes.get(ids.get(dimension.name, 0), ""),
        )
    return fields
