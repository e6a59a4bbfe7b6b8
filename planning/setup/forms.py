from typing import Any

from babel import Locale
from django import forms
from django.utils.dates import MONTHS, WEEKDAYS
from django.utils.translation import get_language, to_locale
from django.utils.translation import gettext_lazy as _

from planning.drivers.models import Driver
from planning.holidays import country_codes
from planning.portfolios.models import GRAIN_CHOICES, Portfolio
from planning.portfolios.services import currencies, is_grain_fixed, time_zones
from planning.web.edits import EditForm


def country_choices() -> list[tuple[str, str]]:
    names = Locale.parse(to_locale(get_language())).territories
    named = sorted((names.get(code, code), code) for code in country_codes())
    return [("", "–"), *((code, name) for name, code in named)]


def currency_choices() -> list[tuple[str, str]]:
    names = Locale.parse(to_locale(get_language())).currencies
    return [("", "–"), *((code, f"{code} · {names.get(code, code)}") for code in currencies())]


def time_zone_choices() -> list[tuple[str, str]]:
    return [(zone, zone.replace("_", " ")) for zone in time_zones()]


class WeekdaysField(forms.MultipleChoiceField):
    """Check boxes for a string of seven ones and zeros."""

    widget = forms.CheckboxSelectMultiple(attrs={"class": "row"})

    def prepare_value(self, value: Any) -> Any:
        return [at for at, on in enumerate(value) if on == "1"] if isinstance(value, str) else value

    def clean(self, value: Any) -> str:
        chosen = super().clean(value)
        return "".join("1" if str(day) in chosen else "0" for day in range(7))


class PortfolioForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=120)
    description = forms.CharField(label=_("Description"), required=False, widget=forms.Textarea)
    grain_name = forms.ChoiceField(
        label=_("Grain"),
        choices=GRAIN_CHOICES,
        initial="month",
        help_text=_("The period that you plan by. It is fixed once there are sales."),
    )
    horizon = forms.IntegerField(
        label=_("Horizon"),
        min_value=1,
        initial=12,
        help_text=_("How many periods ahead to forecast."),
    )
    time_zone = forms.ChoiceField(
        label=_("Time zone"),
        choices=time_zone_choices,
        initial="UTC",
        help_text=_("Decides when a period is over, and when scheduled steps happen."),
    )


class SettingsForm(EditForm, PortfolioForm):
    currency = forms.ChoiceField(
        label=_("Currency"),
        choices=currency_choices,
        required=False,
        help_text=_("Of its revenue, prices and budgets. Changing it converts nothing."),
    )
    first_fiscal_month = forms.TypedChoiceField(
        label=_("First month of the fiscal year"),
        choices=MONTHS,
        coerce=int,
        required=False,
        empty_value=1,  # type: ignore[arg-type]
    )
    country = forms.ChoiceField(
        label=_("Country"),
        choices=country_choices,
        required=False,
        help_text=_("For holidays and selling days."),
    )
    province = forms.CharField(
        label=_("State or province"),
        max_length=40,
        required=False,
        help_text=_("Its code, such as SP, to add its own holidays."),
    )
    selling_weekdays = WeekdaysField(label=_("Days on which you sell"), choices=WEEKDAYS)
    calendars = forms.MultipleChoiceField(
        label=_("Use as drivers"),
        choices=Driver.Calendar,
        required=False,
        widget=forms.CheckboxSelectMultiple(attrs={"class": "row"}),
        help_text=_("Counted for every period, past and future."),
    )

    def __init__(self, data: Any, portfolio: Portfolio) -> None:
        names = self.base_fields.keys() - {"calendars", "seen"}
        stored = {name: getattr(portfolio, name) for name in names}
        calendars = portfolio.drivers.exclude(calendar="").values_list("calendar", flat=True)
        super().__init__(data, stored, calendars=list(calendars))
        self.fields["grain_name"].disabled = is_grain_fixed(portfolio)
