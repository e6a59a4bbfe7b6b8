"""Where a plan asks for more than can be supplied."""

import numpy as np

from adjustments.meeting.sitting import Sitting
from adjustments.targets.selectors import lines_of
from planning.arrays import Floats
from planning.catalogue.scope import Scope

_SLACK = 1e-6


def over_capacity(sitting: Sitting, plan: Floats, near: Scope) -> list[str]:
    """The names of the scopes that are over their limit and share a series with `near`."""
    basis, layout = sitting.basis, sitting.basis.layout
    _, limits = lines_of(sitting.cycle.portfolio, layout, basis.periods)
    inside = layout.mask(near)
    groups = [
        group.scope
        for group in limits.groups
        if inside[group.rows].any() and (plan[group.rows].sum(axis=0) > group.values + _SLACK).any()
    ]
    series = np.flatnonzero(inside & (plan > limits.by_series + _SLACK).any(axis=1))
    return [layout.label(scope) for scope in (*groups, *map(layout.scope_of, series.tolist()))]
