from collections import defaultdict

from django.db.models import QuerySet

from forecasting.monitoring.models import Alert, Limits
from planning.portfolios.models import Portfolio


def limits_of(portfolio: Portfolio) -> Limits:
    return Limits.objects.filter(portfolio=portfolio).first() or Limits(portfolio=portfolio)


def open_alerts(portfolio: Portfolio) -> QuerySet[Alert]:
    """Those that nobody has acknowledged, the weightiest first."""
    return Alert.objects.filter(portfolio=portfolio, acknowledged_at=None)


def open_alerts_by_series(portfolio: Portfolio, most: int = 200) -> dict[int, list[Alert]]:
    """The weightiest open alerts, for the meeting's agenda."""
    found = defaultdict(list)
    for alert in open_alerts(portfolio)[:most]:
        found[alert.series_id].append(alert)
    return dict(found)
