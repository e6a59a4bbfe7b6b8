from django import forms
from django.utils.translation import gettext_lazy as _

from planning.classes.models import Basis
from planning.web.forms import NumberField, PercentField


class RuleForm(forms.Form):
    basis = forms.ChoiceField(
        label=_("Rank by"),
        choices=Basis.choices,
        help_text=_("Revenue is volume times the product's price."),
    )
    years = forms.IntegerField(label=_("Years of history to count"))
    a_limit = PercentField(label=_("A: up to this share of the total (%)"))
    b_limit = PercentField(label=_("B: up to this share of the total (%)"))
    x_limit = NumberField(
        label=_("X: variation up to"),
        help_text=_("Variation is the standard deviation of sales divided by their mean."),
    )
    y_limit = NumberField(label=_("Y: variation up to"))
    version = forms.IntegerField(widget=forms.HiddenInput)
