"""The charts of the forecast pages."""

from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from forecasting.runs.slices import RunSlice
from forecasting.runs.sums import Summary
from planning.history.selectors import History, load_history
from planning.history.totals import PAST_SHOWN, sales_chart
from planning.web.charts import Chart


def time_chart(title: Any, part: RunSlice, periods: range, **options: Any) -> Chart:
    """Opens on recent history and all that follows it."""
    portfolio = part.portfolio
    future = max(periods.stop - 1 - (portfolio.last_period or 0), 0)
    shown = PAST_SHOWN[portfolio.grain] + future
    return Chart.over_time(title, portfolio.grain, periods, **{"shown": shown, **options})


def baseline_chart(part: RunSlice, summary: Summary) -> Chart:
    sold, run = summary.sold, part.run
    cleaned = _cleaned(part, sold)
    grain, ahead = part.portfolio.grain, run.periods if run else range(0)
    past = sold
    if cleaned and cleaned.first_period < sold.first_period:
        # A successor inherits sales from before its own.
        since = cleaned.first_period
        past = History(sold.series_ids, since, sold.window(since, sold.periods.stop - since))
    chart = sales_chart(_("Sales and baseline"), grain, past, ahead, part.measure, size="large")
    if cleaned:
        chart.add(
            "corrected",
            _("Used instead"),
            cleaned.values[0],
            start=cleaned.first_period,
            kind="points",
        )
    if run and summary.mean is not None:
        chart.add("baseline", _("Baseline"), summary.mean, start=run.first_period)
    if run and summary.bands is not None and summary.has_intervals:
        lower_80, upper_80, lower_95, upper_95 = summary.bands
        chart.band("baseline", _("80% interval"), lower_80, upper_80, start=run.first_period)
        chart.band("baseline", _("95% interval"), lower_95, upper_95, start=run.first_period)
    return chart


def _cleaned(part: RunSlice, sold: History) -> History | None:
    """The values that the engine saw in place of a single series' actuals."""
    if part.series_id is None or part.measure.is_money:
        return None
    cleaned = load_history(part.portfolio, part.series_ids, cleaned=True)
    cleaned.values[cleaned.values == sold.window(cleaned.first_period, len(cleaned.periods))] = (
        np.nan
    )
    return cleaned if np.isfinite(cleaned.values).any() else None
