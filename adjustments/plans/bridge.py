"""From the baseline to the plan, step by step."""

from collections import defaultdict

import numpy as np
from django.utils.translation import gettext as _

from adjustments.consensus.rounded import as_planned, rounded_steps
from adjustments.consensus.selectors import Consensus
from adjustments.factors.models import Factor
from adjustments.plans.selectors import PlanNumbers
from planning.arrays import Floats
from planning.portfolios.slices import Slice
from planning.web.waterfall import Step


def meeting_steps(numbers: PlanNumbers) -> dict[str, tuple[Floats, Floats]]:
    """What happens after the rounded consensus: each step's numbers before and after."""
    carried = numbers.carried
    return {
        **({} if carried is None else {_("Carried decisions"): (numbers.rounded, carried)}),
        _("Meeting"): (numbers.rounded if carried is None else carried, numbers.unconstrained),
        _("Caps"): (numbers.unconstrained, numbers.plan),
    }


def bridge_of(
    consensus: Consensus, numbers: PlanNumbers, part: Slice, columns: slice = slice(None)
) -> list[Step]:
    """Each total is the one before it plus the steps between them."""
    baseline = part.for_baseline.total(as_planned(numbers.baseline, part.index), columns)
    start = part.total(numbers.rounded, columns)
    judged = rounded_steps(consensus, part, columns, start - baseline)
    decided = [
        Step(label, part.total(after, columns) - part.total(before, columns))
        for label, (before, after) in meeting_steps(numbers).items()
    ]
    return [
        Step(_("Baseline"), baseline, "baseline"),
        *(Step(one.label, one.amount) for one in judged),
        Step(_("Consensus"), start, "consensus"),
        *(step for step in decided if abs(step.amount) > 1e-6),
        Step(_("Plan"), part.total(numbers.plan, columns), "plan"),
    ]


def judged_by_series(consensus: Consensus) -> list[tuple[str, Floats]]:
    """The steps from baseline to consensus, each as every series' total over the horizon."""
    by_factor: dict[int, Floats] = defaultdict(lambda: np.zeros(len(consensus.series_ids)))
    for factor, rows, _columns, values in consensus.factors.cells():
        by_factor[factor][rows] += values.sum(axis=1)
    names = dict(Factor.objects.filter(pk__in=by_factor).values_list("pk", "name"))
    steps = [
        *((names[factor], amounts) for factor, amounts in by_factor.items()),
        (_("Direct estimates"), consensus.direct.sum(axis=1)),
        (_("Floor at zero"), consensus.floor.sum(axis=1)),
        (str(consensus.correction_name), consensus.correction.sum(axis=1)),
    ]
    return [step for step in steps if step[1].any()]
