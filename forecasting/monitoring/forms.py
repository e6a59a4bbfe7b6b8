from django import forms
from django.utils.translation import gettext_lazy as _

from planning.web.forms import NumberField, PercentField


class LimitsForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    tracking = NumberField(
        label=_("Tracking limit, in MAD"),
        help_text=_("How far errors may add up in one direction, or one error may reach."),
    )
    smallest = PercentField(
        label=_("Smallest miss, in percent"),
        required=False,
        help_text=_("A smaller share of the baseline raises no alert, however unusual it is."),
    )
    error = PercentField(
        label=_("Error limit, in percent"),
        help_text=_("Recent error as a share of sales. Slow movers are not held to it."),
    )
    r2 = PercentField(
        label=_("R² limit, in percent"),
        help_text=_("How much of sales a regression on drivers should explain."),
    )
