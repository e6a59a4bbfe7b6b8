from collections.abc import Collection

from django.db import transaction
from django.utils import timezone

from forecasting.monitoring.models import Alert, Limits
from forecasting.monitoring.refresh import queue_refresh
from forecasting.monitoring.selectors import limits_of
from planning.accounts.access import visible
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.edits import refuse_stale
from planning.portfolios.models import Portfolio
from planning.text import Conflict, Message, Refusal, counted


@transaction.atomic
def acknowledge(*, actor: User, alert_ids: Collection[int], note: str = "") -> int:
    """Take alerts off the list and the agenda, until they clear and return or get much worse."""
    actor.require(Role.PLANNER)
    if not alert_ids:
        raise Refusal("Tick at least one alert.")
    ticked = Alert.objects.select_for_update().filter(pk__in=alert_ids, acknowledged_at=None)
    alerts = list(visible(actor, ticked))
    for alert in alerts:
        alert.acknowledged_at, alert.acknowledged_by = timezone.now(), actor
        alert.acknowledged_value, alert.note = alert.severity, note.strip()
    fields = ["acknowledged_at", "acknowledged_by", "acknowledged_value", "note"]
    count = Alert.objects.bulk_update(alerts, fields, batch_size=500)
    if not count:
        raise Conflict("These alerts have already been acknowledged, or have cleared.")
    for portfolio in Portfolio.objects.filter(pk__in={alert.portfolio_id for alert in alerts}):
        ids = sorted(alert.pk for alert in alerts if alert.portfolio_id == portfolio.pk)
        summary = counted(
            "Acknowledged %(count)s alert.", "Acknowledged %(count)s alerts.", len(ids)
        )
        details = {"alerts": ids, "note": note}
        record(actor, "alert.acknowledged", portfolio, summary, details=details)
    return count


@transaction.atomic
def set_limits(
    *,
    actor: User,
    portfolio: Portfolio,
    tracking: float,
    error: float,
    r2: float,
    version: int,
    smallest: float | None = None,
) -> Limits:
    actor.require(Role.PLANNER)
    portfolio.lock()
    limits = limits_of(portfolio)
    smallest = limits.smallest if smallest is None else smallest
    typed = {"tracking": tracking, "error": error, "r2": r2, "smallest": smallest}
    refuse_stale(limits, version, typed)
    if not 1 <= tracking <= 20:
        raise Refusal("The tracking limit must be from 1 to 20 MAD.", on="tracking")
    if not 0 < error <= 10:
        raise Refusal("The error limit must be above 0%% and at most 1,000%%.", on="error")
    if not 0 <= r2 <= 1:
        raise Refusal("The R² limit must be from 0%% to 100%%.", on="r2")
    if not 0 <= smallest <= 1:
        raise Refusal("The smallest miss must be from 0%% to 100%%.", on="smallest")
    limits.tracking, limits.error, limits.r2, limits.smallest = typed.values()
    limits.version += 1
    limits.save()
    summary = Message("Changed the monitoring limits of %(name)s.", name=portfolio.name)
    record(actor, "limits.set", portfolio, summary, details=typed)
    queue_refresh(portfolio)
    return limits
