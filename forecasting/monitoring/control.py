"""The control chart and the tracking signal of a series, or of a group's total."""

from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from forecasting.monitoring.selectors import limits_of, outcomes_of, tracked_periods
from forecasting.monitoring.signs import WATCHED, Outcomes, read_signs, rolling_signal, usual_error
from forecasting.runs.slices import RunSlice
from forecasting.runs.sums import remembered
from planning.arrays import Floats
from planning.web.charts import Chart


def control_of(part: RunSlice) -> dict[str, Any]:
    """Empty until some period has both a forecast and its sales."""
    if not len(part.run_rows):
        return {}
    outcomes, limits = _total(part), limits_of(part.portfolio)
    errors = outcomes.errors[0]
    known = np.isfinite(errors)
    if not known.any():
        return {}
    signs, tracked = read_signs(outcomes), tracked_periods(part.portfolio)
    periods = tracked[int(known.argmax()) :]

    def chart(title: str, values: Floats, limit: float) -> Chart:
        figure = Chart.over_time(title, part.portfolio.grain, periods, size="small")
        edge = np.full(len(periods), limit)
        if np.isfinite(limit):
            figure.band("limit", _("Within the limits"), -edge, edge)
        figure.add("other1", title, values, start=tracked.start)
        beyond = np.where(np.abs(values).round(9) > limit, values, np.nan)
        return figure.add(
            "alert", _("Beyond the limits"), beyond, start=tracked.start, kind="points"
        )

    sales = Chart.over_time(
        _("Forecast and sales"), part.portfolio.grain, periods, y_title=part.unit
    )
    sales.add("actual", _("Actual"), outcomes.sold[0], start=tracked.start)
    sales.add("baseline", _("Baseline"), outcomes.said[0], start=tracked.start)
    if np.nansum(outcomes.naive):
        sales.add("naive", _("Naive"), outcomes.naive[0], start=tracked.start)
    signal = np.where(known, rolling_signal(outcomes.errors)[0], np.nan)
    return {
        "figures": [
            chart(_("Error"), errors, limits.tracking * usual_error(outcomes)[0]),
            chart(_("Tracking signal"), signal, limits.tracking),
            sales,
        ],
        "signs": {name: values[0] for name, values in vars(signs).items()},
        "limits": limits,
        "watched": int(known[-WATCHED:].sum()),
        "backtested": int((known & ~outcomes.issued[0]).sum()),
    }


@remembered
def _total(part: RunSlice) -> Outcomes:
    assert part.run
    each = outcomes_of(part.portfolio, part.run, part.run_rows)
    known = np.isfinite(each.errors)

    def added(values: Floats) -> Floats:
        return np.where(known.any(axis=0), np.nansum(values * known, axis=0), np.nan)[None]

    issued = (each.issued & known).sum(axis=0, keepdims=True) > 0
    return Outcomes(
        added(each.sold), added(each.said), added(each.naive), issued, added(each.season_before)
    )
