from collections.abc import Mapping

from django.utils.translation import gettext

from adjustments.cycles.models import Cycle, WeightScheme
from adjustments.panel.models import Panelist
from planning.portfolios.index import SeriesIndex


def panel_of(cycle: Cycle) -> list[Panelist]:
    """In the order in which a round's arrays hold the experts."""
    return list(cycle.panel.select_related("expert").order_by("expert_id"))


def coverage_label(index: SeriesIndex, coverage: Mapping[str, list[int]]) -> str:
    sides = (
        [tree.name(group, None) for group in coverage.get(tree.dimension.group, [])]
        + [tree.name(None, leaf) for leaf in coverage.get(tree.dimension.name, [])]
        for tree in index.trees.values()
    )
    return " · ".join(", ".join(names) for names in sides if names) or gettext("Everything")


def owes_ratings(panelist: Panelist, panel: list[Panelist] | None = None) -> bool:
    """Whether there is a colleague against whom the expert has not yet rated themselves."""
    cycle = panelist.cycle
    if cycle.weight_scheme != WeightScheme.PEER or not cycle.takes_judgment:
        return False
    rated = {panelist.expert_id, *map(int, panelist.ratings)}
    return any(one.expert_id not in rated for one in panel or cycle.panel.all())
