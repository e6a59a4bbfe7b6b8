from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from planning.cleaning.events import EVENT_TREATMENTS, KINDS
from planning.cleaning.models import Cause, Treatment
from planning.cleaning.outliers import BULK_TREATMENTS
from planning.periods import Grain
from planning.portfolios.scopes import ScopeFields
from planning.web.forms import NumberField, PeriodField
from planning.web.numbers import format_number


def choices(members: Iterable[Treatment | Cause]) -> list[tuple[str, Any]]:
    return [(member.value, member.label) for member in members]


def ticked(posted: QueryDict, name: str) -> list[int]:
    return [
        int(pk) for pk in posted.getlist(name) if pk.isascii() and pk.isdigit() and len(pk) < 19
    ]


class RuleForm(forms.Form):
    deviations = NumberField(
        label=_("Limit, in standard deviations"),
        help_text=_(
            "At 3, about one ordinary period in 300 is flagged by chance; at 2, one in 20."
        ),
    )
    modelled = forms.BooleanField(
        label=_("Allow for trend and season"),
        required=False,
        help_text=_("Without this, each period is compared with the plain mean of its series."),
    )
    version = forms.IntegerField(widget=forms.HiddenInput)


class AcceptForm(forms.Form):
    treatment = forms.ChoiceField(label=_("Replace with"), choices=choices(BULK_TREATMENTS))
    reason = forms.CharField(label=_("Reason"))


class CorrectionForm(forms.Form):
    treatment = forms.ChoiceField()
    quantity = NumberField(label=_("Typed value"), required=False)
    reason = forms.CharField(label=_("Reason"), widget=forms.Textarea(attrs={"rows": 2}))
    replaces = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, proposals: Mapping[Treatment, float], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offered = [
            (treatment.value, f"{treatment.label}: {format_number(value)}")
            for treatment, value in proposals.items()
        ]
        offered += choices([Treatment.LEAVE_OUT, Treatment.TYPED])
        self.fields["treatment"] = forms.ChoiceField(
            label=_("Replace with"),
            widget=forms.RadioSelect,
            choices=offered,
            initial=offered[0][0],
        )


class EventForm(ScopeFields):
    kind = forms.ChoiceField(
        label=_("Kind"),
        choices=choices(KINDS),
        help_text=_(
            "A recurring event, such as a festival, is measured and expected again. "
            "Give each past and coming occurrence the same name."
        ),
    )
    name = forms.CharField(label=_("Name"), max_length=200)
    treatment = forms.ChoiceField(
        label=_("Replace with"),
        choices=choices(EVENT_TREATMENTS),
        help_text=_(
            "A stock-out is never corrected to less than was sold. "
            "A recurring event is not replaced."
        ),
    )
    yearly = forms.BooleanField(label=_("It recurs on these dates every year"), required=False)
    source = forms.CharField(widget=forms.HiddenInput, required=False, max_length=60)

    def __init__(self, *args: Any, grain: Grain, periods: range, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["first_period"] = PeriodField(grain, reversed(periods), label=_("From"))
        self.fields["last_period"] = PeriodField(grain, reversed(periods), label=_("To"))
        self.order_fields(
            ["kind", "name", *self.scope_fields, "first_period", "last_period", "yearly"]
        )
