"""Brings a portfolio's alerts into line with its latest run and sales."""

from django.db import transaction

from forecasting.monitoring.detection import alerts_for
from forecasting.monitoring.models import Alert
from forecasting.monitoring.selectors import limits_of
from forecasting.runs.selectors import finished_runs, latest_run
from planning.jobs.models import Job
from planning.jobs.services import start_job
from planning.portfolios.models import Portfolio
from planning.text import Message

# An acknowledged alert comes back when it has grown by this factor.
WORSE = 1.5
_KEPT = ("pk", "raised_at", "acknowledged_at", "acknowledged_by_id", "acknowledged_value", "note")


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
    found = alerts_for(portfolio, run, limits_of(portfolio)) if run else []
    with transaction.atomic():
        portfolio.lock()
        if read == _stamps(portfolio):
            _store(portfolio, found)
        else:
            queue_refresh(portfolio)


def _stamps(portfolio: Portfolio) -> tuple[object, ...]:
    return portfolio.history_stamp, latest_run(portfolio), limits_of(portfolio).version


def _store(portfolio: Portfolio, found: list[Alert]) -> None:
    """An alert that still holds keeps its id, its date and its acknowledgement."""
    before = {
        _identity(alert): alert for alert in portfolio.alerts.select_for_update().defer("members")
    }
    for alert in found:
        earlier = before.get(_identity(alert))
        if earlier and not _has_worsened(alert, earlier.acknowledged_value):
            for name in _KEPT:
                setattr(alert, name, getattr(earlier, name))
    portfolio.alerts.all().delete()
    Alert.objects.bulk_create(found, batch_size=2000)


def _identity(alert: Alert) -> tuple[object, ...]:
    return alert.series_id if alert.group is None else str(alert.group), *alert.symptom


def _has_worsened(alert: Alert, seen: float | None) -> bool:
    if seen is None:
        return False
    if alert.kind == Alert.Kind.DRIVERS:
        return alert.value * WORSE < seen
    return abs(alert.severity) > WORSE * abs(seen)
