"""The steps from the naive forecast to the plan, and what each gained."""

from django.utils.translation import gettext_lazy as _

from adjustments.track_record.statistics.cases import Figures

STEPS = {
    "naive": _("Naive"),
    "baseline": _("Baseline"),
    "consensus": _("Consensus"),
    "plan": _("Plan"),
}


def stairs(row: Figures) -> list[Figures]:
    """A row's steps in order, each with its gain over the step before and over all earlier ones."""
    steps = []
    for at, (name, label) in enumerate(STEPS.items()):
        figures = row["steps"][name]
        gains = [figures["gain"].get(earlier) for earlier in list(STEPS)[:-1]]
        own_gain = gains[at - 1] if at else None
        steps.append(figures | {"name": name, "label": label, "gains": gains, "added": own_gain})
    return steps
