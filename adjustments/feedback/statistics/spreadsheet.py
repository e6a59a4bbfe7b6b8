"""The report on a table of past baselines, adjusted forecasts and actuals."""

import numpy as np
import pandas as pd

from adjustments.feedback.statistics.cases import Cases, Figures, numbered, scale_of, sums
from adjustments.feedback.statistics.panel import beside_the_panel
from adjustments.feedback.statistics.report import full_report, summary
from planning.arrays import Floats, Ints
from planning.reading import PERIOD, PRODUCT, SITE, Field, Table
from planning.text import Message, Refusal, counted

FIELDS = (
    PRODUCT,
    SITE,
    Field("expert", "text", required=False),
    PERIOD,
    Field("baseline"),
    Field("forecast"),
    Field("actual"),
    Field("pessimistic", required=False),
    Field("optimistic", required=False),
)
_NEEDED = ["baseline", "forecast", "actual"]
_FOR_CHARTS = ("points", "over_time", "basis")
# This many series changed by one percentage in one period are taken to be one judgment.
_FEWEST_ALIKE = 25


def score_table(table: Table) -> tuple[Figures, list[Message]]:
    """The report, and warnings about rows that could not be scored."""
    frame = table.frame.dropna(subset=_NEEDED)
    if frame.empty:
        raise Refusal("No row has a baseline, a forecast and an actual, so nothing can be scored.")
    cases = cases_in(frame)
    expert_names, product_names = (_codes(frame, column)[1] for column in ("expert", "product"))
    experts, products = cases.tags["expert"], cases.tags["product"]
    compared = beside_the_panel(cases, experts, numbered(cases.series, cases.period)[0])
    basis = {"basis": "level" if cases.series.any() else "units"}
    report = {
        "grain": str(table.grain),
        "overall": full_report(cases) | basis,
        "by_expert": {
            expert_names[key]: full_report(own) | basis
            for key, own in compared.split(experts)
            if expert_names[key]
        },
        "by_product": {product_names[key]: summary(own) for key, own in cases.split(products)},
    }
    return report, _skipped(table.frame.drop(frame.index))


def published(report: Figures) -> Figures:
    """The report without what only its charts need."""

    def trimmed(entry: Figures) -> Figures:
        return {name: part for name, part in entry.items() if name not in _FOR_CHARTS}

    return {
        "overall": trimmed(report["overall"]),
        "by_expert": {name: trimmed(entry) for name, entry in report["by_expert"].items()},
        "by_product": report["by_product"],
    }


def cases_in(frame: pd.DataFrame) -> Cases:
    experts, products = (_codes(frame, column)[0] for column in ("expert", "product"))
    baseline, forecast, actual = (frame[name].to_numpy(float) for name in _NEEDED)
    period = frame["period"].to_numpy(np.int64)
    series, _ = numbered(products, _codes(frame, "site")[0])
    own_series, _ = numbered(series, experts)
    level = _levels(own_series, baseline, forecast, actual)
    scale = scale_of(level, forecast - baseline)
    ends = frame.reindex(columns=["pessimistic", "optimistic"]).to_numpy(float)
    surprise = _of_period_before((actual - baseline) / scale, period, own_series, series)
    usual = (sums(own_series, baseline) / np.bincount(own_series))[own_series]
    return Cases(
        series=series,
        period=period,
        judgment=_judgments(experts, period, baseline, forecast),
        baseline=baseline,
        forecast=forecast,
        actual=actual,
        level=level,
        # The file names no units, and unlike ones must not be added: each series counts alike.
        worth=1 / level if series.any() else np.ones(len(frame)),
        low=ends.min(axis=1),
        high=ends.max(axis=1),
        cues={"surprise": surprise, "held": (baseline - usual) / scale},
        tags={"expert": experts, "product": products},
    )


def _levels(series: Ints, *candidates: Floats) -> Floats:
    """Each series' mean of the first candidate that is not all zeros."""
    means = [sums(series, np.abs(values)) / np.bincount(series) for values in candidates]
    return np.select([mean > 0 for mean in means], means, 1.0)[series]


def _of_period_before(values: Floats, period: Ints, *groupings: Ints) -> Floats:
    """From the first grouping that has a row in the period before; else zero."""
    found = np.full(len(values), np.nan)
    for groups in groupings:
        keys, count = numbered(np.tile(groups, 2), np.concatenate([period, period - 1]))
        known = np.full(count, np.nan)
        known[keys[: len(values)]] = values
        found = np.where(np.isnan(found), known[keys[len(values) :]], found)
    return np.nan_to_num(found)


def _judgments(experts: Ints, period: Ints, baseline: Floats, forecast: Floats) -> Ints:
    """A file does not say which rows came from one estimate, but a shared percentage shows it."""
    change = np.divide(forecast - baseline, baseline, out=np.zeros(len(period)), where=baseline > 0)
    thousandths = np.round(np.clip(change, -1e3, 1e3) * 1000).astype(np.int64)
    alike, count = numbered(experts, period, thousandths)
    is_shared = (np.bincount(alike)[alike] >= _FEWEST_ALIKE) & (thousandths != 0)
    return np.where(is_shared, alike, count + np.arange(len(period)))


def _codes(frame: pd.DataFrame, column: str) -> tuple[Ints, list[str]]:
    if column not in frame:
        return np.zeros(len(frame), dtype=np.int64), [""]
    codes, names = pd.factorize(frame[column].astype(str), sort=True)
    return codes.astype(np.int64), list(names)


def _skipped(rows: pd.DataFrame) -> list[Message]:
    if rows.empty:
        return []
    warning = counted(
        "%(count)s row lacks a baseline, a forecast or an actual and was left out: row %(row)s.",
        "%(count)s rows lack a baseline, a forecast or an actual and were left out, "
        "the first being row %(row)s.",
        len(rows),
        row=str(rows["row"].iloc[0]),
    )
    return [warning]
