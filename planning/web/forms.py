"""Form fields and rendering that every page shares."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting

from planning.periods import Grain
from planning.text import Refusal
from planning.web.dates import format_period
from planning.web.numbers import format_for_typing, parse_number


class Renderer(TemplatesSetting):
    form_template_name = "web/form.html"
    field_template_name = "web/field.html"


class NumberField(forms.FloatField):
    """A finite number typed the way the user's language writes it."""

    # No `inputmode`: the decimal keypad of some phones has no minus sign.
    widget = forms.TextInput(attrs={"class": "number", "autocomplete": "off"})

    def to_python(self, value: Any) -> Any:
        if value is None or not str(value).strip():
            return None
        try:
            return parse_number(value) if isinstance(value, str) else float(value)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal), code="invalid") from None

    def prepare_value(self, value: Any) -> Any:
        return value if value is None or isinstance(value, str) else format_for_typing(value)


class PercentField(NumberField):
    """Typed as a percentage, held as a fraction."""

    def to_python(self, value: Any) -> Any:
        typed = super().to_python(value)
        return None if typed is None else typed / 100

    def prepare_value(self, value: Any) -> Any:
        return super().prepare_value(value * 100 if isinstance(value, float) else value)


class PeriodField(forms.TypedChoiceField):
    def __init__(self, grain: Grain, periods: Iterable[int], **options: Any) -> None:
        choices = [(period, format_period(grain, period)) for period in periods]
        super().__init__(choices=choices, coerce=int, empty_value=None, **options)


class DayInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


class MomentInput(forms.DateTimeInput):
    input_type = "datetime-local"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%dT%H:%M")
