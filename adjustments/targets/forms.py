from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from adjustments.targets.models import Target
from planning.periods import Grain
from planning.portfolios.scopes import ScopeFields
from planning.web.dates import format_period
from planning.web.edits import EditForm
from planning.web.forms import NumberField


class ChoiceForm(ScopeFields):
    kind = forms.ChoiceField(
        label=_("Kind"), choices=Target.Kind, initial=Target.Kind.TARGET, widget=forms.RadioSelect
    )


class QuantitiesForm(EditForm):
    """One field for each period, named by its number."""

    fill = NumberField(label=_("Put this in every empty period"), required=False, min_value=0)

    def __init__(self, data: Any, grain: Grain, periods: range, stored: dict[int, float]) -> None:
        super().__init__(data, {str(period): stored.get(period) for period in periods})
        for period in periods:
            label = format_period(grain, period)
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
