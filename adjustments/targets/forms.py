from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from adjustments.targets.models import Target, TargetType
from planning.portfolios.index import index_of
from planning.portfolios.models import GRAIN_CHOICES, Portfolio
from planning.portfolios.scopes import ScopeFields
from planning.web.edits import EditForm
from planning.web.forms import NumberField

SPANS = {"month": _("Month"), "quarter": _("Fiscal quarter"), "year": _("Fiscal year")}


class ChoiceForm(ScopeFields):
    kind = forms.ChoiceField(
        label=_("Kind"), choices=Target.Kind, initial=Target.Kind.TARGET, widget=forms.RadioSelect
    )
    in_money = forms.TypedChoiceField(
        label=_("Measure"),
        choices=[("", _("A quantity")), ("money", _("Money"))],
        coerce=bool,
        empty_value=False,  # type: ignore[arg-type]
        required=False,
        initial="",
        widget=forms.RadioSelect,
    )
    by = forms.ChoiceField(label=_("One number for each"), required=False)

    def __init__(self, *args: Any, portfolio: Portfolio, **kwargs: Any) -> None:
        super().__init__(*args, index=index_of(portfolio), **kwargs)
        spans = [(by.value, SPANS[by]) for by in portfolio.calendar.coarser]
        by: Any = self.fields["by"]
        by.choices = [("", dict(GRAIN_CHOICES)[portfolio.grain]), *spans]

    @property
    def type(self) -> TargetType:
        return TargetType(*(self.cleaned_data[name] for name in ("kind", "in_money", "by")))


class QuantitiesForm(EditForm):
    """One field for each period, named by its number."""

    fill = NumberField(label=_("Put this in every empty period"), required=False, min_value=0)

    def __init__(self, data: Any, labels: dict[int, str], stored: dict[int, float]) -> None:
        super().__init__(data, {str(period): stored.get(period) for period in labels})
        for period, label in labels.items():
            self.fields[str(period)] = NumberField(label=label, required=False, min_value=0)

    @property
    def period_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.stored]

    def clean(self) -> dict[str, Any]:
        typed = self.cleaned_data
        typed.update(
            {name: typed.get("fill") for name in self.stored if typed.get(name, 0) is None}
        )
        return typed

    @property
    def quantities(self) -> dict[int, float | None]:
        return {int(name): value for name, value in self.edited.items()}

    @property
    def seen_quantities(self) -> dict[int, float | None]:
        seen = {**self.stored, **self.cleaned_data["seen"]}
        return {int(name): seen[name] for name in self.stored}
