from functools import partial
from typing import Any

import numpy as np
from django.http import HttpResponse
from django.utils.dates import MONTHS_3, WEEKDAYS_ABBR
from django.utils.translation import gettext as _

from forecasting.engine import METHODS
from forecasting.policy.forms import method_choices
from forecasting.runs.figures import time_chart
from forecasting.runs.selectors import method_label
from forecasting.runs.slices import RunSlice
from forecasting.studies.pages import Findings, format_p, numbers, periods_of, study_page
from planning.periods import Grain
from planning.portfolios.access import READERS
from planning.text import Message
from planning.web.charts import Chart
from planning.web.views import Request, roles

MOST_COMPARED = 6


@roles(*READERS)
def methods(request: Request, portfolio_id: int) -> HttpResponse:
    part = RunSlice.of(request, portfolio_id)
    asked = [name for name in dict.fromkeys(request.GET.getlist("method")) if name in METHODS]
    asked = asked[-MOST_COMPARED:]
    show = partial(_ranking, part, asked)
    return study_page(request, part, "methods", "forecasting/studies/methods.html", show, asked)


@roles(*READERS)
def season(request: Request, portfolio_id: int) -> HttpResponse:
    part = RunSlice.of(request, portfolio_id)
    show = partial(_decomposition, part)
    return study_page(request, part, "season", "forecasting/studies/season.html", show)


@roles(*READERS)
def residuals(request: Request, portfolio_id: int) -> HttpResponse:
    part = RunSlice.of(request, portfolio_id)
    show = partial(_residuals, part)
    return study_page(request, part, "residuals", "forecasting/studies/residuals.html", show)


def _ranking(part: RunSlice, asked: list[str], found: Findings) -> dict[str, Any]:
    trials = {trial["method"]: trial for trial in found["trials"]}
    usable = [name for name, trial in trials.items() if trial["mean"] is not None]
    drawn = asked or list(dict.fromkeys([found["chosen"], *usable]))[:3]
    periods = periods_of(found, part.portfolio.horizon)
    chart = time_chart(_("What each method forecasts"), part, periods, y_title=part.unit)
    chart.shown = max(4 * part.portfolio.horizon, 24)
    chart.add("actual", _("Sales"), found["history"])
    # The first of the other colours is too like the baseline's, so it comes last.
    colours = iter(["other2", "other3", "other4", "other5", "other6", "other1"])
    for name in (name for name in drawn if name in usable):
        role = "baseline" if name == found["chosen"] else next(colours)
        chart.add(role, method_label(name), trials[name]["mean"], start=periods_of(found).stop)
    rows = [
        {
            **trial,
            "label": method_label(name),
            "cause": trial["cause"] and Message.from_json(trial["cause"]),
            "is_drawn": name in drawn,
            "is_chosen": name == found["chosen"],
        }
        for name, trial in trials.items()
    ]
    return {"figure": chart, "trials": rows, "more": method_choices(leave_out=trials)}


def _decomposition(part: RunSlice, found: Findings) -> dict[str, Any]:
    parts = found["parts"]
    if parts is None:
        return {}
    periods, ratios = periods_of(found), parts["multiplicative"]
    options: dict[str, Any] = {"percent": ratios, "size": "small"}
    trend = time_chart(_("Trend"), part, periods, y_title=part.unit, shown=None)
    trend.add("actual", _("Sales"), found["history"]).add("other2", _("Trend"), parts["trend"])
    names, effects = _seasons(part.portfolio.grain, periods, numbers(parts["season"]) - ratios)
    indices = Chart(_("Season"), names, **options).add("other1", _("Effect"), effects, kind="bar")
    rest = time_chart(_("What is left"), part, periods, **options)
    rest.add("other1", _("What is left"), numbers(parts["remainder"]) - ratios, kind="bar")
    return {
        "figures": [trend, indices, rest],
        "peak": names[int(np.argmax(effects))],
        "trough": names[int(np.argmin(effects))],
    }


def _seasons(grain: Grain, periods: range, effects: np.ndarray) -> tuple[list[str], list[float]]:
    """The last whole season's effects, in calendar order."""
    last = zip(periods[-grain.season :], effects[-grain.season :], strict=True)
    named = sorted((*_season_of(grain, period), effect) for period, effect in last)
    return [name for _, name, _ in named], [effect for *_, effect in named]


def _season_of(grain: Grain, period: int) -> tuple[int, str]:
    start = grain.start_of(period)
    if grain is Grain.DAY:
        return start.weekday(), str(WEEKDAYS_ABBR[start.weekday()])
    if grain is Grain.WEEK:
        week = start.isocalendar().week
        return week, _("W%(week)s") % {"week": week}
    if grain is Grain.QUARTER:
        return start.month, _("Q%(quarter)s") % {"quarter": period % 4 + 1}
    return start.month, str(MONTHS_3[start.month]).title()


def _residuals(part: RunSlice, found: Findings) -> dict[str, Any]:
    left = found["residuals"]
    if left is None:
        return {}
    errors = time_chart(_("Fit minus sales"), part, periods_of(found), y_title=part.unit)
    figures = [errors.add("other1", _("Residual"), left["values"], kind="bar")]
    for name, title in (
        ("acf", _("Autocorrelation (ACF)")),
        ("pacf", _("Partial autocorrelation (PACF)")),
    ):
        lags = [str(lag + 1) for lag in range(len(left[name]))]
        limit = np.full(len(lags), left["limit"])
        chart = Chart(title, lags, x_title=_("Lag"), size="small")
        chart.add("other1", _("Correlation"), left[name], kind="bar")
        figures.append(chart.band("limit", _("Could be chance"), -limit, limit))
    return {
        "figures": figures,
        "test": left | {"p_value": format_p(left["p_value"])},
        "is_noise": found["is_noise"],
        "method": method_label(found["chosen"]),
    }
