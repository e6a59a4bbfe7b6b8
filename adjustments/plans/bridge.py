"""From the baseline to the plan, step by step."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from adjustments.consensus.selectors import Consensus
from adjustments.factors.models import Factor
from adjustments.plans.lens import Lens
from adjustments.plans.selectors import PlanNumbers
from planning.arrays import Floats

_MOST_STEPS_DRAWN = 10
_THINNEST_BAR = 0.5


@dataclass(frozen=True)
class Step:
    label: Any
    amount: float
    # For a total, the role that gives it its colour.
    role: str = ""


def meeting_steps(numbers: PlanNumbers) -> dict[str, tuple[Floats, Floats]]:
    """What happens after the consensus: each step's numbers before and after."""
    return {
        _("Rounding"): (numbers.consensus, numbers.rounded),
        _("Meeting"): (numbers.rounded, numbers.unconstrained),
        _("Caps"): (numbers.unconstrained, numbers.plan),
    }


def bridge_of(
    consensus: Consensus, numbers: PlanNumbers, lens: Lens, columns: slice = slice(None)
) -> list[Step]:
    """Each total is the one before it plus the steps between them."""
    prices = lens.layout.prices if lens.unit is None else None
    judged = [Step(one.label, one.amount) for one in consensus.bridge(lens.rows, columns, prices)]
    decided = [
        Step(label, lens.total(after, columns) - lens.total(before, columns))
        for label, (before, after) in meeting_steps(numbers).items()
    ]
    return [
        Step(_("Baseline"), lens.total(numbers.baseline, columns), "baseline"),
        *judged,
        Step(_("Consensus"), lens.total(numbers.consensus, columns), "consensus"),
        *(step for step in decided if abs(step.amount) > 1e-6),
        Step(_("Plan"), lens.total(numbers.plan, columns), "plan"),
    ]


def judged_by_series(consensus: Consensus) -> list[tuple[str, Floats]]:
    """The steps from baseline to consensus, each as every series' total over the horizon."""
    by_factor: dict[int, Floats] = defaultdict(lambda: np.zeros(len(consensus.series_ids)))
    for factor, rows, _columns, values in consensus.factor_blocks():
        by_factor[factor][rows] += values.sum(axis=1)
    names = dict(Factor.objects.filter(pk__in=by_factor).values_list("pk", "name"))
    steps = [
        *((names[factor], amounts) for factor, amounts in by_factor.items()),
        (_("Direct estimates"), consensus.direct.sum(axis=1)),
        (_("Floor at zero"), consensus.floor.sum(axis=1)),
        (str(consensus.correction_name), consensus.correction.sum(axis=1)),
    ]
    return [step for step in steps if step[1].any()]


def waterfall(steps: list[Step]) -> dict[str, Any]:
    """For `plans/bridge.html`. It runs down the page, which leaves room for factors' names."""
    steps, spans, level = _shortened(steps), [], 0.0
    for step in steps:
        start, level = (None, step.amount) if step.role else (level, level + step.amount)
        spans.append((start, level))
    low, high = min(end for _start, end in spans), max(end for _start, end in spans)
    # Steps are small beside the totals, so the bars start near the lowest of them.
    origin = max(low - (high - low) / 2, min(low, 0)) if high - low > 1e-3 * high else min(low, 0)
    scale = 100 / (high - origin or 1)
    bars = []
    for step, (start, end) in zip(steps, spans, strict=True):
        left, right = sorted((origin if start is None else start, end))
        width = max((right - left) * scale, _THINNEST_BAR)
        x = min((left - origin) * scale, 100 - width)
        bars.append({"step": step, "x": round(x, 2), "width": round(width, 2)})
    return {"bars": bars, "is_cut": origin > 0}


def _shortened(steps: list[Step]) -> list[Step]:
    end = next(at for at, step in enumerate(steps) if step.role == "consensus")
    judged = sorted(steps[1:end], key=lambda step: -abs(step.amount))
    if len(judged) <= _MOST_STEPS_DRAWN:
        return steps
    largest, others = judged[: _MOST_STEPS_DRAWN - 1], judged[_MOST_STEPS_DRAWN - 1 :]
    rest = Step(_("Smaller steps"), sum(step.amount for step in others))
    return [steps[0], *largest, rest, *steps[end:]]
