"""The alerts that a run deserves, as unsaved rows."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from forecasting.monitoring.folding import fold
from forecasting.monitoring.models import Alert, Limits
from forecasting.monitoring.rule import KINDS, NAIVE_MARGIN, NO_ALERT, Thresholds, find_alerts
from forecasting.monitoring.selectors import outcomes_of
from forecasting.runs.models import Run
from forecasting.runs.selectors import baseline_of
from planning.arrays import Floats, Ints
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex, index_of
from planning.portfolios.lifecycle import on_sale
from planning.portfolios.models import Portfolio

_BLOCK = 10_000
# A miss under this share of what an average series sells is a trifle, however small its own series.
_TRIFLE = 0.02
_TOTAL = "total"


def alerts_for(portfolio: Portfolio, run: Run, limits: Limits) -> list[Alert]:
    baseline = baseline_of(run)
    index = index_of(portfolio).take(baseline.series_ids)
    _, units = np.unique(index.units, return_inverse=True)
    like_sales = np.bincount(units, baseline.level)[units]
    trifles = _TRIFLE * like_sales / np.bincount(units)[units]
    next_period = (portfolio.last_period or 0) + 1
    selling = np.flatnonzero(on_sale(portfolio, baseline.series_ids, next_period, 1))
    alike: dict[tuple[str, bool], dict[int, Alert]] = defaultdict(dict)
    for start in range(0, len(selling), _BLOCK):
        rows = selling[start : start + _BLOCK]
        for row, alert in _of_series(portfolio, run, rows, limits, trifles[rows]):
            alert.portfolio_id, alert.series_id = portfolio.pk, int(baseline.series_ids[row])
            alert.weight = alert.missed / (like_sales[row] or 1)
            alike[alert.symptom][row] = alert
    levels = _levels(index)
    return [
        _of_group([alerts[row] for row in rows.tolist()], level, levels, rows, index)
        for alerts in alike.values()
        for level, rows in fold(np.array(list(alerts)), levels)
    ]


def _of_series(
    portfolio: Portfolio, run: Run, rows: Ints, limits: Limits, trifles: Floats
) -> Iterator[tuple[int, Alert]]:
    thresholds = Thresholds(limits.tracking, limits.error, limits.smallest)
    found = find_alerts(outcomes_of(portfolio, run, rows), thresholds, trifles)
    limit_of = {"naive": NAIVE_MARGIN, "error": limits.error}
    for at in np.flatnonzero(found.kind != NO_ALERT):
        kind, missed, expected = KINDS[found.kind[at]], found.missed[at], found.expected[at]
        alert = Alert(
            kind=kind,
            value=float(found.value[at]),
            limit=limit_of.get(kind, limits.tracking),
            missed=float(missed),
            periods=int(found.periods[at]),
            share=float(missed / expected) if expected > 0 else None,
        )
        yield int(rows[at]), alert
    r2, mad = baseline_of(run).r2[rows], np.nan_to_num(baseline_of(run).mad[rows])
    is_weak = (r2 < limits.r2) & (baseline_of(run).level[rows] >= trifles)
    for at in np.flatnonzero(is_weak & (found.kind == NO_ALERT)):
        weak = Alert(kind="drivers", value=float(r2[at]), limit=limits.r2, missed=float(mad[at]))
        yield int(rows[at]), weak


def _levels(index: SeriesIndex) -> dict[tuple[str, int], Ints]:
    """Each series' member and its groups at each depth, the narrowest first."""
    levels = {(name, 0): tree.leaf_ids for name, tree in index.trees.items()}
    for tree in index.trees.values():
        groups, positions = np.unique(tree.group_ids, return_inverse=True)
        paths = [tree.path(group) for group in groups.tolist()]
        for depth in reversed(range(max(map(len, paths), default=0))):
            above = np.array([path[depth] if depth < len(path) else 0 for path in paths])
            levels[tree.dimension.group, depth] = above[positions]
    return levels | {(_TOTAL, 0): np.ones(len(index), dtype=np.int64)}


def _of_group(
    alerts: list[Alert],
    level: tuple[str, int] | None,
    levels: dict[tuple[str, int], Ints],
    rows: Ints,
    index: SeriesIndex,
) -> Alert:
    """The weightiest of the alerts, made to stand for them all."""
    lead = max(alerts, key=lambda alert: alert.weight)
    if level:
        scope = Scope() if level[0] == _TOTAL else Scope(**{level[0]: int(levels[level][rows[0]])})
        lead.group, lead.group_name = scope.ids, index.label(scope) if scope.ids else ""
        lead.members = [[alert.series_id, alert.missed] for alert in alerts]
        lead.weight = sum(alert.weight for alert in alerts)
        if index.unit(rows) is not None:
            lead.missed = sum(alert.missed for alert in alerts)
    return lead
