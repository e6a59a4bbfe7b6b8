from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.models import Cycle
from adjustments.panel.models import Panelist
from adjustments.panel.weights import manual_amounts
from planning.accounts.access import admitted_to
from planning.catalogue.dimensions import LEVELS
from planning.portfolios.trees import Tree
from planning.web.edits import version_field
from planning.web.forms import NumberField

LABELS = {level: capfirst(model._meta.verbose_name_plural) for level, model in LEVELS.items()}
# With more members than this, codes are typed in place of ticking boxes.
_MOST_BOXES = 300


class CodesField(forms.CharField):
    widget = forms.Textarea

    def __init__(self, tree: Tree) -> None:
        label = LABELS[tree.dimension.name]
        super().__init__(label=label, required=False, help_text=_("One code on each line."))
        self.codes = tree.leaf_codes

    def prepare_value(self, value: Any) -> Any:
        is_ids = isinstance(value, list)
        return "\n".join(self.codes[pk] for pk in value if pk in self.codes) if is_ids else value

    def clean(self, value: Any) -> list[int]:
        ids = {code: pk for pk, code in self.codes.items()}
        typed = [line.strip() for line in super().clean(value).splitlines() if line.strip()]
        if unknown := [code for code in typed if code not in ids]:
            message = gettext("This portfolio has no code “%(code)s”.")
            raise forms.ValidationError(message, params={"code": unknown[0]})
        return [ids[code] for code in typed]


class PanelistForm(forms.Form):
    def __init__(self, data: Any, cycle: Cycle, panelist: Panelist | None) -> None:
        super().__init__(data, initial=panelist.coverage if panelist else {})
        if panelist is None:
            others = (
                admitted_to(cycle.portfolio_id).filter(is_expert=True).exclude(panels__cycle=cycle)
            )
            self.fields["expert"] = forms.ModelChoiceField(
                others, label=_("Expert"), empty_label=None
            )
        index = baseline_for(cycle).index
        for tree in index.trees.values():
            paths = tree.group_paths
            if paths:
                self.fields[tree.dimension.group] = _boxes(tree.dimension.group, paths)
            if len(tree.leaf_names) > _MOST_BOXES:
                self.fields[tree.dimension.name] = CodesField(tree)
            elif len(tree.leaf_names) > 1:
                self.fields[tree.dimension.name] = _boxes(tree.dimension.name, tree.leaf_names)
        self.fields["version"] = version_field(panelist.version if panelist else 0)

    @property
    def level_fields(self) -> list[forms.BoundField]:
        return [self[level] for level in LABELS if level in self.fields]

    @property
    def coverage(self) -> dict[str, list[int]]:
        return {level: self.cleaned_data.get(level, []) for level in LABELS}


class WeightsForm(forms.Form):
    def __init__(self, data: Any, cycle: Cycle, panel: list[Panelist]) -> None:
        super().__init__(data)
        self.panel = panel
        for one, amount in zip(panel, manual_amounts(panel), strict=True):
            field = NumberField(label=str(one.expert), initial=amount)
            self.fields[f"weight_{one.expert_id}"] = field
        self.fields["reason"] = forms.CharField(
            label=_("Reason"), widget=forms.Textarea, initial=cycle.weight_reason
        )
        self.fields["version"] = version_field(cycle.version)

    @property
    def weights(self) -> dict[int, float]:
        return {one.expert_id: self.cleaned_data[f"weight_{one.expert_id}"] for one in self.panel}


class RatingsForm(forms.Form):
    def __init__(self, data: Any, panelist: Panelist, panel: list[Panelist]) -> None:
        super().__init__(data, initial=panelist.ratings)
        for other in panel:
            if other.pk != panelist.pk:
                self.fields[str(other.expert_id)] = forms.TypedChoiceField(
                    label=gettext("Compared with %(name)s, I have") % {"name": other.expert},
                    choices=[
                        (-1, _("Less experience")),
                        (0, _("The same")),
                        (1, _("More experience")),
                    ],
                    coerce=int,
                    widget=forms.RadioSelect,
                )

    @property
    def ratings(self) -> dict[int, int]:
        return {int(colleague): rating for colleague, rating in self.cleaned_data.items()}


def _boxes(level: str, names: dict[int, str]) -> forms.Field:
    return forms.TypedMultipleChoiceField(
        label=LABELS[level],
        required=False,
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        choices=sorted(names.items(), key=lambda item: item[1].casefold()),
    )
