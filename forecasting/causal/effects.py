"""Turns a study of drivers into a table of correlations, a scatter plot and a regression."""

from typing import Any

import numpy as np
from django.http import QueryDict
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from forecasting.engine.diagnostics import SIGNIFICANCE
from forecasting.runs.slices import RunSlice
from forecasting.studies.pages import Findings, format_p, numbers
from planning.text import Message
from planning.web.charts import Chart
from planning.web.numbers import format_number


def describe(part: RunSlice, asked: QueryDict, found: Findings) -> dict[str, Any]:
    drivers = {driver.name: driver for driver in part.portfolio.drivers.all()}
    pairs = found["correlations"]
    lags = sorted({one["lag"] for one in pairs})
    by_key = {(one["driver"], str(one["lag"])): one for one in pairs}
    strongest = max(pairs, key=lambda one: abs(one["r"]), default=None)
    shown = by_key.get((asked.get("driver", ""), asked.get("lag", "")), strongest)
    periods = len(found["history"])
    rows = [
        {
            "driver": drivers[name],
            "is_used": name in found["used"],
            "lacks_future": None in values[periods:],
            "cells": [by_key.get((name, str(lag))) for lag in lags],
        }
        for name, values in found["values"].items()
        if name in drivers and any(value is not None for value in values)
    ]
    context = {"lags": lags, "rows": rows, "shown": shown}
    if shown:
        context["p_value"] = format_p(shown["p_value"])
        context["figure"] = _scatter(found, shown, str(drivers[shown["driver"]]))
    if "regression" not in found:
        return context | {"cause": Message.from_json(found["cause"])}
    model = found["regression"]
    terms = [_term(term, str(drivers[term["name"]])) for term in model["terms"]]
    return context | {
        "model": model,
        "terms": terms,
        "f_p_value": format_p(model["f_p_value"]),
        "intercept": _significant_digits(model["intercept"]),
        "is_significant": model["f_p_value"] < SIGNIFICANCE,
    }


def _term(term: dict[str, Any], label: str) -> dict[str, Any]:
    return term | {
        "label": label,
        "p_value": format_p(term["p_value"]),
        "coefficient": _significant_digits(term["coefficient"]),
        "standard_error": _significant_digits(term["standard_error"]),
        "is_significant": term["p_value"] is not None and term["p_value"] < SIGNIFICANCE,
    }


def _significant_digits(value: float | None) -> str:
    """A coefficient's size depends on its driver's unit, so two decimal places may show nothing."""
    return format_number(value, int(np.clip(3 - np.floor(np.log10(abs(value or 1))), 0, 10)))


def _scatter(found: Findings, pair: dict[str, Any], label: str) -> Chart:
    lag, sales = pair["lag"], numbers(found["history"]).clip(min=0)
    x, y = numbers(found["values"][pair["driver"]])[: len(sales) - lag], sales[lag:]
    known = np.flatnonzero(np.isfinite(x + y))
    known = known[np.argsort(x[known], kind="stable")]
    x, y = x[known], y[known]
    earlier = ngettext(
        "%(driver)s, %(lag)s period earlier", "%(driver)s, %(lag)s periods earlier", lag
    )
    x_title = earlier % {"driver": label, "lag": lag} if lag else label
    title = _("Sales against %(driver)s") % {"driver": x_title}
    chart = Chart(title, x.tolist(), x_title=x_title, y_title=_("Sales"))
    line = y.mean() + pair["r"] * y.std() / x.std() * (x - x.mean())
    return chart.add("other1", _("Sales"), y, kind="points").add("other2", _("Best line"), line)
