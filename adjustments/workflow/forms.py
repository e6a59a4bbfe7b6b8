from collections.abc import Mapping
from typing import Any

from django import forms
from django.db.models import Count
from django.utils.translation import gettext_lazy as _

from adjustments.cycles.models import Cycle, JudgmentSettings
from adjustments.cycles.terms import CLASS_FIELDS, FIXED_ONCE_ASKED, TERMS
from forecasting.runs.models import Run
from planning.accounts.models import User
from planning.classes.models import PATTERN_NAMES
from planning.web.edits import version_field
from planning.web.forms import NumberField, PeriodField
from planning.web.numbers import format_number

CLASS_LABELS = {"abc": _("ABC class"), "xyz": _("XYZ class"), "pattern": _("Demand pattern")}


def fields_of(model: Any, names: list[str]) -> dict[str, forms.Field]:
    fields: dict[str, Any] = forms.fields_for_model(model, names)
    for name, field in fields.items():
        if isinstance(field, forms.FloatField):
            options = {one: getattr(field, one) for one in ("label", "help_text", "required")}
            fields[name] = NumberField(**options)
    return fields


class TermsForm(forms.Form):
    def __init__(self, data: Any, run: Run, terms: Mapping[str, Any], *, is_asked: bool) -> None:
        super().__init__(data, initial={**terms, **terms["classes"]})
        grain, periods = run.portfolio.grain, run.periods
        self.fields |= fields_of(
            Cycle, ["name", "weight_scheme", "is_blind", "asks_second", "limit_up", "limit_down"]
        )
        self.fields["first_open"] = PeriodField(grain, periods, label=_("Open to judgment from"))
        self.fields["last_open"] = PeriodField(grain, periods, label=_("To"))
        self.fields["version"] = version_field()
        for name in CLASS_FIELDS:
            self.fields[name] = _class_field(run, name, terms["classes"].get(name, []))
        for name in (*FIXED_ONCE_ASKED, *CLASS_FIELDS) if is_asked else ():
            if name in self.fields:
                self.fields[name].disabled = True

    @property
    def class_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in CLASS_FIELDS if self[name].subwidgets]

    @property
    def terms(self) -> dict[str, Any]:
        typed = self.cleaned_data
        classes = {name: typed[name] for name in CLASS_FIELDS}
        return {term: typed.get(term) for term in TERMS} | {"classes": classes}


class OpeningForm(TermsForm):
    experts = forms.ModelMultipleChoiceField(
        User.objects.filter(is_expert=True, is_active=True),
        label=_("Panel"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Tick nobody to plan alone. Territories are set on the panel's page."),
    )
    afresh = forms.BooleanField(
        label=_("Start afresh"),
        required=False,
        help_text=_("No answer or decision is carried, and each round stands alone."),
    )


class SettingsForm(forms.Form):
    def __init__(self, data: Any, settings: JudgmentSettings) -> None:
        super().__init__(data, initial=forms.model_to_dict(settings))
        names = ["round_days", "range_confidence", "limit_up", "limit_down", "holds_arguments"]
        self.fields |= fields_of(settings, [*names, "small_spread", "small_move", "most_rounds"])
        self.fields["version"] = version_field()


class CancelForm(forms.Form):
    reason = forms.CharField(label=_("Why is it cancelled?"), widget=forms.Textarea)


def class_name(field: str, value: str) -> str:
    return str(PATTERN_NAMES.get(value, value)) if field == "pattern" else value


def _class_field(run: Run, name: str, chosen: list[str]) -> forms.Field:
    series = run.portfolio.series.exclude(**{name: ""}).order_by()
    counts = dict.fromkeys(chosen, 0) | dict(series.values_list(name).annotate(Count("pk")))
    return forms.MultipleChoiceField(
        label=CLASS_LABELS[name],
        required=False,
        widget=forms.CheckboxSelectMultiple,
        choices=[
            (value, f"{class_name(name, value)} ({format_number(count)})")
            for value, count in sorted(counts.items())
        ],
    )
