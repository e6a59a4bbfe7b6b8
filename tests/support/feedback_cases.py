"""Cases for tests of the feedback statistics."""

import numpy as np
import pandas as pd

from adjustments.track_record.statistics.file_cases import cases_in


def make_cases(baseline, forecast, actual, **columns):
    """By default one series, a period for each case."""
    values = {"baseline": baseline, "forecast": forecast, "actual": actual}
    frame = pd.DataFrame(values | columns, index=range(len(actual)))
    defaults = {"product": "a", "period": np.arange(len(frame))}
    return cases_in(frame.assign(**{name: defaults[name] for name in defaults.keys() - columns}))
