"""Whether forecasts beat their baseline by more than luck.

The test is on squared errors, under which one's true mean is the best answer. Absolute errors
reward the median, and so would praise zeros on slow movers and blind cuts on skewed demand.
"""

import numpy as np

from adjustments.track_record.statistics.cases import Cases, Figures, ratio
from adjustments.track_record.statistics.resampling import Sample

# Someone who is exactly as good as the baseline gets a firm verdict this often, half each way.
_RISK = 0.04


def skill_of(cases: Cases) -> Figures:
    """`helped` is "yes", "no" or "unclear"; `rmse_gain` is the share of the RMSE that went."""
    moved = cases.in_stock().adjusted()
    sample = Sample(moved)
    before, after = (float(sample.weights @ miss**2) ** 0.5 for miss in (moved.needed, moved.error))
    # Taken against the size of the changes, or a season of large promotions would pass for luck.
    saved = sample.quotient(moved.needed**2 - moved.error**2, moved.adjustment**2)
    if saved:
        # The two are equally good where demand lies halfway between them.
        saved = sample.allowing_for_skew(saved, (moved.baseline + moved.forecast) / 2)
    low, high = saved.interval(_RISK) if saved else (0, 0)
    # Praise must also agree with the error that the pages show.
    is_closer = (np.abs(moved.needed) - np.abs(moved.error)) @ (moved.scale * moved.worth) > 0
    helped = "yes" if low > 0 and is_closer else "no" if high < 0 else "unclear"
    return {
        "helped": helped,
        "is_gain_clear": helped != "unclear",
        "rmse_gain": ratio(before - after, before),
        "is_enough": saved is not None,
    }
