from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin import helpers
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.text import capfirst
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.catalogue.bulk import references
from planning.catalogue.models import Product
from planning.masterdata.admin_filters import (
    PortfolioFilter,
    StageFilter,
    UnitFilter,
    group_filter,
)
from planning.masterdata.forms import confirm_effects
from planning.masterdata.guarded_admin import GuardedAdmin, GuardedForm
from planning.masterdata.moves import effects_of_edit, effects_of_moves
from planning.masterdata.records import PRODUCTS, REGISTERS, Register
from planning.masterdata.rules import check_member
from planning.masterdata.services import delete_member, regroup, save_member
from planning.masterdata.stages import Stage, with_stage
from planning.web.edits import SeenField
from planning.web.numbers import format_number
from planning.web.spreadsheets import csv_download, xlsx_download


class MemberForm(GuardedForm):
    actor: User

    def full_clean(self) -> None:
        super().full_clean()
        if self.is_bound and not self.errors:
            confirm_effects(self, effects_of_edit(self.actor, self.instance))

    def check_rules(self) -> None:
        check_member(self.instance)


class MemberAdmin(GuardedAdmin):
    form = MemberForm
    register: Register

    class Media:
        js = ["js/admin_labels.js"]

    def get_form(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, *args, **kwargs)
        form.actor = request.user  # The class is made for this request.
        return form

    def save_model(self, request: Any, obj: Any, form: Any, change: bool) -> None:
        save_member(actor=request.user, member=obj)

    def delete_model(self, request: Any, obj: Any) -> None:
        delete_member(actor=request.user, member=obj)

    def obstacles(self, members: list[Any]) -> list[str]:
        names = {member.pk: str(member) for member in members}
        return [
            f"{kind} ({', '.join(sorted(names[pk] for pk in held)[:10])})"
            for kind, held in references(self.model, list(names)).items()
        ]


class CodedAdmin(MemberAdmin):
    search_fields = ["code__mentions", "name__mentions"]
    change_list_template = "planning/masterdata/admin_list.html"
    actions = ["move", "export_xlsx", "export_csv"]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"import_kind": f"{self.register.key}s"})

    @admin.action(description=_("Export the selected %(verbose_name_plural)s as XLSX"))
    def export_xlsx(self, request: HttpRequest, queryset: QuerySet) -> HttpResponse:
        sheet = self.register.sheet(queryset)
        return xlsx_download(sheet.name, [sheet])

    @admin.action(description=_("Export the selected %(verbose_name_plural)s as CSV"))
    def export_csv(self, request: HttpRequest, queryset: QuerySet) -> HttpResponse:
        sheet = self.register.sheet(queryset)
        return csv_download(sheet.name, sheet.header, sheet.rows)

    @admin.action(description=_("Move the selected %(verbose_name_plural)s to a group"))
    def move(self, request: Any, queryset: QuerySet) -> HttpResponse | None:
        groups = self.register.group_model
        form = forms.Form(request.POST if "group" in request.POST else None)
        form.fields["group"] = forms.ModelChoiceField(
            groups.objects.all(), required=False, label=capfirst(groups._meta.verbose_name)
        )
        form.fields["seen"] = SeenField()
        if form.is_valid() and self._confirm_move(request, form, queryset):
            count = regroup(actor=request.user, members=queryset, group=form.cleaned_data["group"])
            said = ngettext("%(count)s was moved.", "%(count)s were moved.", count)
            self.message_user(request, said % {"count": format_number(count)})
            return None
        context = {
            **self.admin_site.each_context(request),
            "title": gettext("Move to a group"),
            "opts": self.opts,
            "form": form,
            "count": queryset.count(),
            "selected": request.POST.getlist(helpers.ACTION_CHECKBOX_NAME),
            "select_across": request.POST.get("select_across", "0"),
        }
        return TemplateResponse(request, "planning/masterdata/admin_move.html", context)

    def _confirm_move(self, request: Any, form: forms.Form, members: QuerySet) -> bool:
        group = form.cleaned_data["group"]
        moves = dict.fromkeys(members.values_list("code", flat=True), group and group.pk)
        return confirm_effects(form, effects_of_moves(request.user, self.register.dimension, moves))


@admin.register(Product)
class ProductAdmin(CodedAdmin):
    register = PRODUCTS
    list_display = ["code", "name", "family", "unit", "unit_price", "stage", "successor"]
    list_select_related = ["family", "successor"]
    list_filter = [
        PortfolioFilter,
        group_filter(PRODUCTS),
        StageFilter,
        UnitFilter,
        ("price", admin.EmptyFieldListFilter),
    ]
    autocomplete_fields = ["family", "successor"]
    fieldsets = [
        (None, {"fields": ["code", "name", "family", "unit", "decimals", "price", "seen"]}),
        (_("Launch and end"), {"fields": ["launched_on", "discontinued_on", "successor"]}),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return with_stage(super().get_queryset(request))

    @admin.display(description=_("price"), ordering="price")
    def unit_price(self, product: Product) -> str | None:
        if product.price is None:
            return None
        return format_number(
            float(product.price), 2 if product.price == round(product.price, 2) else 4
        )

    @admin.display(description=_("state today"), ordering="stage")
    def stage(self, product: Any) -> Any:
        return Stage(product.stage).label


class GroupAdmin(MemberAdmin):
    list_display = ["name", "parent", "members"]
    list_select_related = ["parent"]
    list_filter = [("parent", admin.EmptyFieldListFilter)]
    search_fields = ["name__mentions"]
    autocomplete_fields = ["parent"]
    ordering = ["name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).annotate(member_count=Count(f"{self.register.key}s"))

    @admin.display(description=_("directly inside"), ordering="member_count")
    def members(self, group: Any) -> str:
        address = reverse(f"admin:planning_{self.register.key}_changelist")
        query = urlencode({f"in_{self.register.group_field}": str(group)})
        return format_html(
            '<a href="{}?{}">{}</a>', address, query, format_number(group.member_count)
        )


for _register in REGISTERS.values():
    admin.site.register(_register.group_model, GroupAdmin, register=_register)
    if _register is not PRODUCTS:
        admin.site.register(
            _register.model,
            CodedAdmin,
            register=_register,
            list_display=["code", "name", _register.group_field],
            list_select_related=[_register.group_field],
            list_filter=[PortfolioFilter, group_filter(_register)],
            autocomplete_fields=[_register.group_field],
        )
