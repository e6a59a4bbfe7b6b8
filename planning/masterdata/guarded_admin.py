"""An admin page that keeps the services' rules, refuses stale edits, and shows the audit trail."""

import json
from copy import copy
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import FieldDoesNotExist
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from planning.audit.models import AuditEntry
from planning.edits import check_unmoved, plain
from planning.portfolios.locks import lock_master_data
from planning.text import Refusal
from planning.web.views import refusals_on

_MOST_DELETED_AT_ONCE = 500


class GuardedForm(forms.ModelForm):
    seen = forms.JSONField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.stored = self._shown() if self.instance.pk else {}
        self.initial["seen"] = self.stored

    def check_rules(self) -> None:
        raise NotImplementedError

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_bound or self.errors:
            return
        seen = self.cleaned_data["seen"]
        differing = {k: v for k, v in self._shown().items() if v != self.stored.get(k, v)}
        for name, typed in differing.items():
            with refusals_on(self):
                check_unmoved(self.stored, {name: typed}, seen if isinstance(seen, dict) else {})
        with refusals_on(self):
            self.check_rules()
        data: Any = copy(self.data)
        data[self.add_prefix("seen")] = json.dumps(self.stored)
        self.data = data

    def _shown(self) -> dict[str, Any]:
        values = {name: getattr(self.instance, name) for name in self.fields if name != "seen"}
        return dict(
            plain({k: float(v) if isinstance(v, Decimal) else v for k, v in values.items()})
        )


class GuardedAdmin(admin.ModelAdmin):
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    list_per_page = 50

    def obstacles(self, members: list[Any]) -> list[str]:
        """The kinds of record that deleting these would damage."""
        raise NotImplementedError

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Any:
        if request.method == "POST":
            lock_master_data()
        return super().get_object(request, object_id, from_field)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        # Django would list every dependent row, which at 100,000 series never ends.
        members = list(objs[: _MOST_DELETED_AT_ONCE + 1])
        if len(members) > _MOST_DELETED_AT_ONCE:
            raise Refusal("Delete up to %(most)s at a time.", most=_MOST_DELETED_AT_ONCE)
        count = {self.opts.verbose_name_plural: len(members)}
        return list(map(str, members)), count, set(), list(map(capfirst, self.obstacles(members)))

    def delete_queryset(self, request: HttpRequest, queryset: Any) -> None:
        with transaction.atomic():
            for member in queryset:
                self.delete_model(request, member)

    def history_view(
        self, request: HttpRequest, object_id: str, extra_context: Any = None
    ) -> HttpResponse:
        subject = super().get_object(request, object_id)
        if subject is None:
            raise Http404
        entries = AuditEntry.objects.filter(
            subject_type=self.opts.label_lower, subject_id=subject.pk, planners_only=False
        ).select_related("actor")
        page = Paginator(entries, 50).get_page(request.GET.get("page"))
        context = {
            **self.admin_site.each_context(request),
            "title": _("Change history: %(name)s") % {"name": subject},
            "module_name": capfirst(self.opts.verbose_name_plural),
            "opts": self.opts,
            "object": subject,
            "page": page,
            "entries": [(entry, _changes(self.model, entry.details)) for entry in page],
        }
        return TemplateResponse(request, "planning/masterdata/admin_history.html", context)


def _changes(model: type[Model], details: dict[str, Any]) -> list[tuple[Any, ...]]:
    """Each changed field's label, with what it was and what it became."""
    changes = []
    for name, values in details.items():
        try:
            field: Any = model._meta.get_field(name)
        except FieldDoesNotExist:
            continue
        if isinstance(values, list) and len(values) == 2:
            if field.is_relation and name == field.attname:
                values = [
                    pk and (field.related_model.objects.filter(pk=pk).first() or pk)
                    for pk in values
                ]
            changes.append(
                (capfirst(field.verbose_name), *("–" if v in (None, "") else v for v in values))
            )
    return changes
