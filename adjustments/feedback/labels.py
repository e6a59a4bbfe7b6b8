"""The reader's words for the keys that stored reports hold."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from adjustments.cycles.models import Cycle
from adjustments.factors.models import FactorKind
from adjustments.track_record.cues import DRIVER
from adjustments.track_record.statistics.cases import Figures
from planning.catalogue.dimensions import DIMENSIONS, LEVELS
from planning.periods import Grain
from planning.web.dates import format_period

BREAKDOWNS = {
    "lead": _("Lead"),
    **{dimension.group: dimension.group_label for dimension in DIMENSIONS},
    "abc": _("ABC class"),
    "kind": _("Factor kind"),
    "direction": _("Direction"),
    "size": _("Size"),
    "round": _("Round"),
    "cycle": _("Cycle"),
    "period": _("Period"),
}
VERDICTS = {
    "exact": _("Exactly right"),
    "too_small": _("Right way, too small"),
    "too_large": _("Too large, but helped"),
    "overshoot": _("Much too large"),
    "wrong_direction": _("Wrong direction"),
    "unchanged": _("No change"),
}
VERDICT_TONES = {
    **dict.fromkeys(("exact", "too_small", "too_large"), "good"),
    **dict.fromkeys(("overshoot", "wrong_direction"), "warn"),
    "unchanged": "",
}
_FIXED: dict[str, Mapping[Any, Any]] = {
    "direction": {"up": _("Rises"), "down": _("Cuts"), "none": _("No change")},
    "size": {
        "none": _("No change"),
        "small": _("Small changes"),
        "medium": _("Medium changes"),
        "large": _("Large changes"),
    },
    "abc": {"A": "A", "B": "B", "C": "C", "": _("Not classed")},
}
_CUES = {
    "surprise": _("The last surprise"),
    "trend": _("The recent trend"),
    "held": _("Swings already in the baseline"),
}


def breakdowns_in(report: Figures) -> dict[str, Any]:
    return {name: label for name, label in BREAKDOWNS.items() if name in report["by"]}


def labelled(breakdown: str, rows: list[Figures], grain: Grain) -> list[Figures]:
    names = _names(breakdown, [row["key"] for row in rows], grain)
    return [row | {"label": str(names.get(row["key"], "?"))} for row in rows]


def cycle_names(ids: Iterable[int]) -> dict[int, str]:
    return dict(Cycle.objects.filter(pk__in=set(ids)).values_list("pk", "name"))


def cue_label(cue: str) -> str:
    return str(_CUES.get(cue, cue.removeprefix(DRIVER)))


def _names(breakdown: str, keys: list[Any], grain: Grain) -> Mapping[Any, Any]:
    if breakdown in _FIXED or not keys:
        return _FIXED.get(breakdown, {})
    match breakdown:
        case _ if breakdown in LEVELS:
            return {
                0: _("In no group"),
                **dict(LEVELS[breakdown].objects.values_list("pk", "name")),
            }
        case "kind":
            return {0: _("No factor"), **{kind.pk: kind for kind in FactorKind.objects.all()}}
        case "cycle":
            return cycle_names(keys)
        case "round":
            return {key: gettext("Round %(number)s") % {"number": key} for key in keys}
        case "lead":
            return {key: gettext("%(lead)s ahead") % {"lead": key} for key in keys}
    return dict(zip(keys, map(partial(format_period, grain), keys), strict=True))
