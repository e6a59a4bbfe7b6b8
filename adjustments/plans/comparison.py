"""Two plans of one portfolio side by side: revisions of a cycle, or different cycles."""

from typing import Any

import numpy as np

from adjustments.plans.figures import planned_by_series
from adjustments.plans.minutes import in_runs, readable
from adjustments.plans.models import Plan
from adjustments.plans.price_effect import Split, split_change
from adjustments.plans.selectors import index_of_plan, minutes_of, numbers_of
from planning.arrays import Floats
from planning.portfolios.slices import Slice, relative
from planning.text import Refusal


class Comparison:
    """Over the periods that both hold or, if they share none, over each one's own."""

    def __init__(self, one: Plan, other: Plan) -> None:
        if one.cycle.portfolio_id != other.cycle.portfolio_id:
            raise Refusal("Only plans of the same portfolio can be compared.")
        self.earlier, self.later = sorted((one, other), key=lambda plan: (plan.cycle_id, plan.pk))
        self.index = index_of_plan(self.later)
        starts, stops = zip(
            *((plan.periods.start, plan.periods.stop) for plan in (one, other)), strict=True
        )
        self.shared = range(max(starts), min(stops))
        self.periods = range(min(starts), max(stops))

    def by_series(self, part: Slice) -> list[Floats]:
        """Each plan's total for each series of the index, at its own prices."""
        totals = np.zeros((2, len(self.index)))
        for own, plan in zip(totals, (self.earlier, self.later), strict=True):
            own[part.rows] = np.nansum(self._compared(part, plan), axis=1)
        return list(totals)

    def split(self, part: Slice) -> Split | None:
        """Of the change in money, period by period where the plans share any."""
        if not part.measure.is_money:
            return None
        figures = []
        for plan in (self.earlier, self.later):
            quantities = numbers_of(plan).plan_for(part.series_ids, self.shared or plan.periods)
            figures += [quantities, self._compared(part, plan)]
        return split_change(*(one if self.shared else np.nansum(one, axis=1) for one in figures))

    @property
    def dropped(self) -> int:
        """How many of the earlier plan's series the later one lacks."""
        return len(np.setdiff1d(numbers_of(self.earlier).series_ids, self.index.series_ids))

    def changed_series(self, part: Slice) -> list[dict[str, Any]]:
        """Those that differ in any period, the largest change first."""
        rows, plans = part.rows, (self.earlier, self.later)
        before, after = (np.nan_to_num(self._compared(part, plan)) for plan in plans)
        old, new = before.sum(axis=1), after.sum(axis=1)
        differ = np.flatnonzero((before != after).any(axis=1) if self.shared else old != new)
        return [
            {
                **self.index.codes(rows[at]),
                "name": self.index.label(self.index.scope_of(rows[at])),
                "unit": part.measure.unit or part.measure.currency,
                "earlier": float(old[at]),
                "later": float(new[at]),
                "difference": float(new[at] - old[at]),
                "change": relative(float(new[at]), float(old[at])),
            }
            for at in differ[np.argsort(-np.abs(new - old)[differ], kind="stable")]
        ]

    def decisions(self) -> dict[str, list[dict[str, Any]]]:
        """What was made and undone between two revisions of one cycle."""
        if self.earlier.cycle_id != self.later.cycle_id:
            return {}
        before, after = (
            {one["number"]: one for one in readable(minutes_of(plan), plan.grain)["decisions"]}
            for plan in (self.earlier, self.later)
        )
        made = [one for number, one in after.items() if number not in before]
        undone = [one for number, one in before.items() if number not in after]
        grain = self.later.grain
        return {"made": in_runs(made, grain), "undone": in_runs(undone, grain)}

    def _compared(self, part: Slice, plan: Plan) -> Floats:
        return planned_by_series(part, plan, self.shared or plan.periods)
