from collections import defaultdict
from collections.abc import Container
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext as _

from forecasting.engine import FORCES, METHODS, Choice
from forecasting.engine.contract import Parameter
from forecasting.policy.models import ForecastPolicy, MethodChoice, Pin
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.text import Refusal
from planning.web.forms import NumberField
from planning.web.numbers import format_for_typing, format_number, parse_number

_LONGEST_LIST = 1000


def method_choices(leave_out: Container[str] = ()) -> list[tuple[str, list[tuple[str, str]]]]:
    families = defaultdict(list)
    for name, method in METHODS.items():
        if name not in leave_out:
            families[str(method.family)].append((name, str(method.label)))
    return list(families.items())


class NumbersField(forms.CharField):
    """Numbers parted by spaces or semicolons, since a comma may be the decimal mark."""

    def clean(self, value: Any) -> Any:
        words = super().clean(value).replace(";", " ").replace(", ", " ").split()
        try:
            return [parse_number(word) for word in words] or None
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(map(format_for_typing, value)) if isinstance(value, list) else value


class MethodForm(forms.Form):
    """A method with its parameters. Choosing another method fetches that one's fields."""

    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(
        self, request: HttpRequest, portfolio: Portfolio, stored: MethodChoice, version: int
    ) -> None:
        super().__init__(request.POST or None, initial={"version": version})
        asked = request.POST.get("method") or request.GET.get("method")
        self.method_chosen = METHODS.get(asked or stored.method, METHODS["auto"])
        self.drivers = {driver.name: str(driver) for driver in portfolio.drivers.all()}
        swap = {"hx-get": request.path, "hx-select": "#method", "hx-target": "#method"}
        self.fields["method"] = forms.ChoiceField(
            label=_("Method"),
            choices=method_choices(),
            initial=self.method_chosen.name,
            widget=forms.Select(attrs=swap | {"hx-swap": "outerHTML"}),
        )
        fixed = stored.parameters if stored.method == self.method_chosen.name else {}
        for parameter in self.method_chosen.parameters:
            self.fields[parameter.name] = _parameter_field(parameter, fixed.get(parameter.name))
        self.fields["force"] = forms.ChoiceField(
            label=_("Causal force"),
            help_text=_(
                "Which way you know demand to be pushed. A trend against it is not continued."
            ),
            choices=list(FORCES.items()),
            initial=stored.force,
        )
        if self.drivers:
            self.fields["drivers"] = forms.MultipleChoiceField(
                label=_("Drivers that may be used"),
                choices=list(self.drivers.items()),
                initial=[name for name in self.drivers if name not in stored.ignored_drivers],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )

    @property
    def parameter_fields(self) -> list[forms.BoundField]:
        return [self[parameter.name] for parameter in self.method_chosen.parameters]

    @property
    def chosen(self) -> dict[str, Any]:
        """Arguments for the service."""
        typed = self.cleaned_data
        parameters = {one.name: typed[one.name] for one in self.method_chosen.parameters}
        return {
            "choice": Choice(typed["method"], parameters, typed["force"]),
            "ignored_drivers": self.drivers.keys() - typed.get("drivers", ()),
            "version": typed["version"],
        }


class PolicyForm(MethodForm):
    def __init__(self, request: HttpRequest, portfolio: Portfolio, policy: ForecastPolicy) -> None:
        super().__init__(request, portfolio, policy, policy.version)
        self.fields["groups"] = forms.ChoiceField(
            label=_("Groups"),
            choices=[
                ("bottom-up", _("Bottom-up: forecast each series, and add them up")),
                ("top-down", _("Top-down: forecast the total, and split it by past shares")),
            ],
            initial="top-down" if policy.top_down else "bottom-up",
            widget=forms.RadioSelect,
        )


class PinForm(MethodForm):
    def __init__(
        self, request: HttpRequest, portfolio: Portfolio, stored: MethodChoice, version: int
    ) -> None:
        super().__init__(request, portfolio, stored, version)
        pin = stored if isinstance(stored, Pin) else None
        self.products = index_of(portfolio).products
        if self.method_chosen.needs == "analogue":
            self.fields["like"] = self._like_field(pin.like_id if pin else None)
        self.fields["reason"] = forms.CharField(
            label=_("Reason (optional)"),
            required=False,
            max_length=1000,
            initial=pin.reason if pin else "",
        )

    def clean_like(self) -> int:
        codes = {code: pk for pk, code in self.products.leaf_codes.items()}
        if self.cleaned_data["like"] not in codes:
            raise forms.ValidationError(_("This portfolio has no such code."))
        return codes[self.cleaned_data["like"]]

    def _like_field(self, like_id: int | None) -> forms.Field:
        names, codes = self.products.leaf_names, self.products.leaf_codes
        options: dict[str, Any] = {
            "initial": codes.get(like_id or 0),
            "help_text": _("Its sales at the same site are used, or else its mean over all sites."),
        }
        if len(names) > _LONGEST_LIST:
            return forms.CharField(label=_("Code of the like product"), **options)
        choices = sorted(((codes[pk], name) for pk, name in names.items()), key=lambda one: one[1])
        return forms.ChoiceField(label=_("Like product"), choices=[("", ""), *choices], **options)


def _parameter_field(parameter: Parameter, value: Any) -> forms.Field:
    options: dict[str, Any] = {"label": str(parameter.label), "required": False, "initial": value}
    if parameter.kind == "choice":
        return forms.ChoiceField(
            choices=[("", _("Automatic")), *parameter.choices.items()], **options
        )
    if parameter.kind == "numbers":
        return NumbersField(help_text=_("Such as 3; 2; 1"), **options)
    limits = {"low": format_number(parameter.low), "high": format_number(parameter.high)}
    hint = _("%(low)s to %(high)s") % limits if parameter.high < 1e6 else ""
    return NumberField(help_text=hint, **options)
