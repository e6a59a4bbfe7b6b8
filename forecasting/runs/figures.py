"""The charts of the forecast pages."""

from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from forecasting.runs.place import Place
from forecasting.runs.sums import Summary
from planning.history.selectors import History, load_history
from planning.periods import Grain
from planning.web.charts import Chart

_HISTORY_SHOWN = {Grain.DAY: 84, Grain.WEEK: 104, Grain.MONTH: 36, Grain.QUARTER: 20}


def time_chart(title: Any, place: Place, periods: range, **options: Any) -> Chart:
    """Opens on recent history and all that follows it."""
    portfolio = place.portfolio
    future = max(periods.stop - 1 - (portfolio.last_period or 0), 0)
    shown = _HISTORY_SHOWN.get(portfolio.grain, 30) + future
    return Chart.over_time(title, portfolio.grain, periods, **{"shown": shown, **options})


def baseline_chart(place: Place, summary: Summary) -> Chart:
    sold, run = summary.sold, place.run
    cleaned = _cleaned(place, sold)
    spans = [one.periods for one in (sold, run, cleaned) if one and one.periods] or [range(0)]
    periods = range(min(span.start for span in spans), max(span.stop for span in spans))
    chart = time_chart(_("Sales and baseline"), place, periods, y_title=place.unit, size="large")
    chart.add("actual", _("Actual"), sold.values[0], start=sold.first_period)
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


def _cleaned(place: Place, sold: History) -> History | None:
    """The values that the engine saw in place of a single series' actuals."""
    if place.series_id is None:
        return None
    cleaned = load_history(place.portfolio, place.series_ids, cleaned=True)
    cleaned.values[cleaned.values == sold.window(cleaned.first_period, len(cleaned.periods))] = (
        np.nan
    )
    return cleaned if np.isfinite(cleaned.values).any() else None
