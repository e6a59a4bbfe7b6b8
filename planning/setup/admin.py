from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from planning.accounts.access import visible
from planning.catalogue.dimensions import DIMENSION_NAMED
from planning.masterdata.admin_filters import PortfolioFilter
from planning.masterdata.guarded_admin import GuardedAdmin, GuardedForm
from planning.portfolios import services
from planning.portfolios.models import Portfolio, Series
from planning.setup.forms import country_choices, time_zone_choices
from planning.web.numbers import format_number

_FIELDS = ["name", "description", "grain_name", "horizon", "time_zone", "country", "province"]


class PortfolioAdminForm(GuardedForm):
    time_zone = forms.ChoiceField(label=_("Time zone"), choices=time_zone_choices, initial="UTC")
    country = forms.ChoiceField(label=_("Country"), choices=country_choices, required=False)

    def check_rules(self) -> None:
        services.check_portfolio(self.instance)


@admin.register(Portfolio)
class PortfolioAdmin(GuardedAdmin):
    form = PortfolioAdminForm
    fields = [*_FIELDS, "seen"]
    list_display = ["name", "grain_name", "horizon", "series_count", "time_zone", "is_simulated"]
    list_filter = ["grain_name"]
    search_fields = ["name__mentions", "description__mentions"]
    ordering = ["name"]

    def get_queryset(self, request: Any) -> QuerySet:
        return visible(request.user, super().get_queryset(request)).annotate(
            series_count=Count("series")
        )

    def get_readonly_fields(self, request: HttpRequest, obj: Portfolio | None = None) -> list[str]:
        return ["grain_name"] if obj and services.is_grain_fixed(obj) else []

    def view_on_site(self, obj: Portfolio) -> str:
        return obj.get_absolute_url()

    @admin.display(description=_("series"), ordering="series_count")
    def series_count(self, portfolio: Any) -> str:
        return format_number(portfolio.series_count)

    def save_model(self, request: Any, obj: Portfolio, form: Any, change: bool) -> None:
        values = {name: getattr(obj, name) for name in _FIELDS}
        if change:
            services.change_portfolio(actor=request.user, portfolio=obj, changes=values)
        else:
            grain = values.pop("grain_name")
            obj.pk = services.create_portfolio(actor=request.user, grain=grain, **values).pk

    def delete_model(self, request: Any, obj: Portfolio) -> None:
        services.delete_portfolio(actor=request.user, portfolio=obj)

    def obstacles(self, members: list[Any]) -> list[str]:
        return [f"{kind} ({one})" for one in members for kind in services.later_work_on(one)]

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        listed, counts, forbidden, protected = super().get_deleted_objects(objs, request)
        counts[_("series, with all their sales")] = Series.objects.filter(
            portfolio__in=objs
        ).count()
        return listed, counts, forbidden, protected


@admin.register(Series)
class SeriesAdmin(admin.ModelAdmin):
    """For looking up only: series come from sales and launches, and runs depend on them."""

    list_display = [*DIMENSION_NAMED, "portfolio", "abc", "xyz"]
    list_display_links = None
    list_select_related = [*DIMENSION_NAMED, "portfolio"]
    list_filter = [PortfolioFilter, "abc", "xyz"]
    search_fields = [
        f"{name}__{part}__mentions" for name in DIMENSION_NAMED for part in ("code", "name")
    ]
    ordering = ["pk"]
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER

    def get_queryset(self, request: Any) -> QuerySet:
        return visible(request.user, super().get_queryset(request))

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_change_permission = has_delete_permission = has_add_permission
