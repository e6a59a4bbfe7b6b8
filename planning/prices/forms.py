from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from planning.periods import Grain
from planning.portfolios.scopes import ScopeFields
from planning.prices.models import PlannedPrice
from planning.web.forms import NumberField, PeriodField


class PriceForm(ScopeFields):
    kind = forms.ChoiceField(
        label=_("Kind"),
        choices=PlannedPrice.Kind,
        initial=PlannedPrice.Kind.CHANGE,
        widget=forms.RadioSelect,
    )
    value = NumberField(
        label=_("Number"), help_text=_("The price of one unit, or a percentage such as 5 or -10.")
    )

    def __init__(self, *args: Any, grain: Grain, periods: range, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["first_period"] = PeriodField(grain, periods, label=_("From"))
        until = PeriodField(grain, periods, label=_("Until"), required=False)
        until.choices = [("", _("Further notice")), *until.widget.choices]
        self.fields["last_period"] = until

    @property
    def values(self) -> dict[str, Any]:
        names = ("kind", "value", "first_period", "last_period")
        return {"scope": self.scope} | {name: self.cleaned_data[name] for name in names}
