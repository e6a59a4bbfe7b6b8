"""Brings a portfolio's alerts into line with its latest run and sales."""

from collections.abc import Iterator

import numpy as np
from django.db import transaction

from forecasting.monitoring.models import Alert, Limits
from forecasting.monitoring.selectors import limits_of, outcomes_of
from forecasting.monitoring.signs import NAIVE_MARGIN, read_signs
from forecasting.runs.models import Run
from forecasting.runs.selectors import baseline_of, finished_runs, latest_run
from planning.arrays import Floats, Ints
from planning.jobs.models import Job
from planning.jobs.services import start_job
from planning.portfolios.index import index_of
from planning.portfolios.lifecycle import on_sale
from planning.portfolios.models import Portfolio
from planning.text import Message

# An acknowledged alert comes back when it has grown by this factor.
WORSE = 1.5
_BLOCK = 10_000


def queue_refresh(portfolio: Portfolio) -> None:
    if finished_runs(portfolio).exists() or portfolio.alerts.exists():
        arguments = {"portfolio": portfolio.pk}
        # Locked, so that a job which is about to start waits to see this transaction's writes.
        waiting = Job.objects.filter(kind="alerts", state=Job.State.QUEUED, arguments=arguments)
        if not waiting.select_for_update(no_key=True).first():
            title = Message("Checking the baseline of %(portfolio)s", portfolio=portfolio.name)
            start_job("alerts", title, actor=None, arguments=arguments)


def refresh_alerts(portfolio: Portfolio) -> None:
    read = _stamps(portfolio)
    run = latest_run(portfolio)
    found = list(_alerts(portfolio, run, limits_of(portfolio))) if run else []
    with transaction.atomic():
        portfolio.lock()
        if read == _stamps(portfolio):
            _store(portfolio, found)
        else:
            queue_refresh(portfolio)


def _stamps(portfolio: Portfolio) -> tuple[object, ...]:
    return portfolio.history_stamp, latest_run(portfolio), limits_of(portfolio).version


def _alerts(portfolio: Portfolio, run: Run, limits: Limits) -> Iterator[Alert]:
    baseline = baseline_of(run)
    ids = baseline.series_ids
    _, units = np.unique(index_of(portfolio).take(ids).units, return_inverse=True)
    like_sales = np.bincount(units, baseline.level)[units]
    next_period = (portfolio.last_period or 0) + 1
    selling = np.flatnonzero(on_sale(portfolio, ids, next_period, 1))
    for start in range(0, len(selling), _BLOCK):
        rows = selling[start : start + _BLOCK]
        for kind, row, value, limit, missed in _breaches(portfolio, run, rows, limits):
            yield Alert(
                portfolio_id=portfolio.pk,
                series_id=int(ids[row]),
                kind=kind,
                value=value,
                limit=limit,
                missed=missed,
                weight=missed / (like_sales[row] or 1),
            )


def _breaches(
    portfolio: Portfolio, run: Run, rows: Ints, limits: Limits
) -> Iterator[tuple[str, int, float, float, float]]:
    baseline, signs = baseline_of(run), read_signs(outcomes_of(portfolio, run, rows))
    missed = np.nan_to_num(np.where(np.isnan(signs.mad), baseline.mad[rows], signs.mad))
    tested, r2 = signs.is_tested, baseline.r2[rows]
    biased = signs.is_bias_material & _beyond(signs.tracking, limits)
    checks: list[tuple[str, Floats, float, np.ndarray]] = [
        ("tracking", signs.tracking, limits.tracking, tested & biased),
        ("surprise", signs.surprise, limits.tracking, tested & _beyond(signs.surprise, limits)),
        ("naive", signs.naive_gain, NAIVE_MARGIN, tested & (signs.naive_gain > NAIVE_MARGIN)),
        ("error", signs.wape, limits.error, tested & (signs.wape > limits.error)),
        ("drivers", r2, limits.r2, r2 < limits.r2),
    ]
    for kind, values, limit, breached in checks:
        for at in np.flatnonzero(breached):
            yield kind, rows[at], float(values[at]), limit, float(missed[at])


def _beyond(mads: Floats, limits: Limits) -> np.ndarray:
    return np.abs(mads).round(9) > limits.tracking


def _store(portfolio: Portfolio, found: list[Alert]) -> None:
    """An alert that still holds keeps its id, its date and its acknowledgement."""
    stored = portfolio.alerts.values_list("series", "kind", "pk", "acknowledged_value").order_by()
    before = {(series, kind): (pk, seen) for series, kind, pk, seen in stored}
    worse = []
    for alert in found:
        pk, seen = before.pop((alert.series_id, alert.kind), (None, None))
        if seen is not None and _has_worsened(alert, seen):
            worse.append(pk)
    gone = [pk for pk, _ in before.values()] + worse
    for start in range(0, len(gone), _BLOCK):
        Alert.objects.filter(pk__in=gone[start : start + _BLOCK]).delete()
    Alert.objects.bulk_create(
        found,
        batch_size=2000,
        update_conflicts=True,
        unique_fields=["series", "kind"],
        update_fields=["value", "limit", "missed", "weight"],
    )


def _has_worsened(alert: Alert, seen: float) -> bool:
    if alert.kind == Alert.Kind.DRIVERS:
        return alert.value * WORSE < seen
    return alert.value * seen < 0 or abs(alert.value) > WORSE * abs(seen)
