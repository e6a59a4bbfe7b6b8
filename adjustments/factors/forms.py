from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.models import Cycle
from adjustments.factors.models import Factor, FactorKind
from adjustments.factors.selectors import factor_kinds
from planning.catalogue.scope import Scope
from planning.portfolios.scopes import ScopeFields
from planning.web.edits import version_field
from planning.web.forms import NumberField, PeriodField

EDITED = ("name", "kind", "description", "first_period", "last_period", "price_change")


class FactorForm(forms.Form):
    """With a form of its own for each of the two scopes."""

    name = forms.CharField(label=_("Name"), max_length=120)
    description = forms.CharField(
        label=_("What will happen?"),
        widget=forms.Textarea,
        required=False,
        help_text=_("The facts, for the whole panel. Keep your own estimate out of it."),
    )
    price_change = NumberField(
        label=_("Price change, in percent"),
        required=False,
        help_text=_(
            "If it changes prices in its first scope. The experts estimate only the volume."
        ),
    )
    has_second = forms.BooleanField(
        label=_("It acts differently on a second scope"),
        required=False,
        help_text=_("As when a promotion moves sales from one product to another."),
    )

    def __init__(self, data: Any, cycle: Cycle, factor: Factor | None) -> None:
        scopes = [one.scope for one in factor.scopes.all()] if factor else []
        initial = {"first_period": cycle.first_open, "last_period": cycle.first_open}
        stored = {name: getattr(factor, name) for name in EDITED} if factor else initial
        super().__init__(data, initial=stored | {"has_second": len(scopes) > 1})
        kinds = factor_kinds().filter(Q(is_active=True) | Q(pk=factor.kind_id if factor else 0))
        self.fields["kind"] = forms.ModelChoiceField(kinds, label=_("Kind"), empty_label=None)
        # A factor may outlast the cycle, and one that carried over began before it.
        offered = range(cycle.first_open, cycle.periods.stop + cycle.horizon)
        periods = sorted({*offered, stored["first_period"], stored["last_period"]})
        self.fields["first_period"] = PeriodField(cycle.grain, periods, label=_("From"))
        self.fields["last_period"] = PeriodField(cycle.grain, periods, label=_("To"))
        self.fields["version"] = version_field(factor.version if factor else 0)
        index = baseline_for(cycle).index
        self.first, self.second = (
            ScopeFields(data, index=index, scope=scope, prefix=prefix)
            for prefix, scope in zip(("first", "second"), [*scopes, None, None], strict=False)
        )

    def is_valid(self) -> bool:
        return super().is_valid() and all(form.is_valid() for form in self._scope_forms)

    @property
    def scopes(self) -> list[Scope]:
        return [form.scope for form in self._scope_forms]

    @property
    def values(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in EDITED}

    @property
    def _scope_forms(self) -> list[ScopeFields]:
        return [self.first, self.second] if self.cleaned_data["has_second"] else [self.first]


class MergeForm(forms.Form):
    def __init__(self, data: Any, factor: Factor) -> None:
        super().__init__(data)
        live = [Factor.State.CONFIRMED, Factor.State.PROPOSED]
        others = factor.cycle.factors.filter(state__in=live).exclude(pk=factor.pk)
        self.fields["into"] = forms.ModelChoiceField(
            others, label=_("The same as"), empty_label=None
        )


class EvidenceForm(forms.Form):
    file = forms.FileField(
        label=_("Attach a file, such as a market survey"),
        help_text=_(
            "The panel can download it. The author is taken out of the properties of XLSX, "
            "DOCX, PPTX and OpenDocument files. A name in the text, in comments, in the file's "
            "name or in the properties of other files, such as PDF, stays."
        ),
    )


class KindForm(forms.ModelForm):
    class Meta:
        model = FactorKind
        fields = ["name", "driver_words", "is_active"]

    def __init__(self, data: Any, kind: FactorKind | None) -> None:
        super().__init__(data, instance=kind)
        self.fields["name"].widget.attrs["placeholder"] = kind or ""
