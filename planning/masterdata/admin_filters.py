"""Side filters that stay short and quick however much master data there is."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from planning.catalogue.models import Product
from planning.masterdata.records import Register
from planning.masterdata.stages import Stage
from planning.portfolios.access import visible_portfolios
from planning.portfolios.models import Series

_NONE = "-"
_MOST_GROUPS_LISTED = 60


class GroupFilter(admin.SimpleListFilter):
    """Lists the top groups, and opens the chosen one. It matches everything under that."""

    register: Register

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        self.groups = groups = self.register.groups()
        labels = groups.labels()
        self.chosen = next((pk for pk, label in labels.items() if label == self.value()), None)
        chosen = [labels[pk] for pk in groups.path(self.chosen)]
        paths = sorted(
            [labels[one] for one in groups.path(pk)]
            for pk, up in groups.parents.items()
            if up is None or labels[up] in chosen
        )
        shown = [
            path for at, path in enumerate(paths) if at < _MOST_GROUPS_LISTED or path[0] in chosen
        ]
        return [
            *((path[-1], "› " * (len(path) - 1) + path[-1]) for path in shown),
            (_NONE, _("None")),
        ]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        field = self.register.group_field
        if self.value() == _NONE:
            return queryset.filter(**{field: None})
        if not self.value():
            return queryset
        below = [pk for pk in self.groups.names if self.chosen in self.groups.path(pk)]
        return queryset.filter(**{f"{field}__in": below})


def group_filter(register: Register) -> type[GroupFilter]:
    title, parameter = register.group_model._meta.verbose_name, f"in_{register.group_field}"
    options = {"title": title, "parameter_name": parameter, "register": register}
    return type("GroupFilter", (GroupFilter,), options)


class StageFilter(admin.SimpleListFilter):
    title, parameter_name = _("state today"), "stage"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return list(Stage.choices)

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return queryset.filter(stage=self.value()) if self.value() in Stage.values else queryset


class UnitFilter(admin.SimpleListFilter):
    title, parameter_name = _("unit"), "unit"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        units = Product.objects.order_by("unit").values_list("unit", flat=True).distinct()
        return [(unit or _NONE, unit or _("None")) for unit in units[:_MOST_GROUPS_LISTED]]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        if self.value() not in dict(self.lookup_choices):
            return queryset
        return queryset.filter(unit="" if self.value() == _NONE else self.value())


class PortfolioFilter(admin.SimpleListFilter):
    title, parameter_name = _("portfolio"), "portfolio"

    def lookups(self, request: Any, model_admin: Any) -> list[tuple[str, Any]]:
        return [(str(one.pk), one.name) for one in visible_portfolios(request.user)]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        if self.value() not in dict(self.lookup_choices):
            return queryset
        planned = Series.objects.filter(portfolio=int(self.value() or 0))
        if queryset.model is Series:
            return queryset.filter(pk__in=planned)
        return queryset.filter(pk__in=planned.values(queryset.model._meta.model_name))
