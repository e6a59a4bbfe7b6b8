from collections import defaultdict

import numpy as np
from django.db.models import Q, QuerySet

from forecasting.monitoring.models import Alert, Limits
from forecasting.monitoring.signs import Outcomes
from forecasting.runs.models import Run
from forecasting.runs.selectors import baseline_of
from forecasting.runs.track import TRACKED, forecasts_for
from planning.arrays import Ints
from planning.history.selectors import load_history
from planning.portfolios.lifecycle import on_sale
from planning.portfolios.models import Portfolio

_MOST_FOR_AN_AGENDA = 200


def limits_of(portfolio: Portfolio) -> Limits:
    return Limits.objects.filter(portfolio=portfolio).first() or Limits(portfolio_id=portfolio.pk)


def open_alerts(portfolio: Portfolio) -> QuerySet[Alert]:
    """Those that nobody has acknowledged, the weightiest first."""
    return Alert.objects.filter(portfolio=portfolio, acknowledged_at=None)


def open_alerts_by_series(portfolio: Portfolio) -> dict[int, list[Alert]]:
    """The weightiest open alerts, for the meeting's agenda."""
    found = defaultdict(list)
    for alert in open_alerts(portfolio)[:_MOST_FOR_AN_AGENDA]:
        found[alert.series_id].append(alert)
    return dict(found)


def alert_after(portfolio: Portfolio, series_id: int) -> Alert | None:
    """The next series down the list, or its top if this series is not on it."""
    alerts = open_alerts(portfolio).order_by("-weight", "series_id")
    if here := Alert.objects.filter(series=series_id).first():
        alerts = alerts.filter(
            Q(weight__lt=here.weight) | Q(weight=here.weight, series__gt=series_id)
        )
    return alerts.first()


def tracked_periods(portfolio: Portfolio) -> range:
    stop = (portfolio.last_period or 0) + 1
    return range(stop - TRACKED, stop)


def outcomes_of(portfolio: Portfolio, run: Run, rows: Ints) -> Outcomes:
    """For these rows of the run. Against cleaned sales, so that a stock-out raises no alarm."""
    ids, first = baseline_of(run).series_ids[rows], tracked_periods(portfolio).start
    sold = load_history(portfolio, ids, cleaned=True).window(first, TRACKED)
    sold[~on_sale(portfolio, ids, first, TRACKED)] = np.nan
    forecasts = forecasts_for(run, rows, first, TRACKED)
    return Outcomes(sold, forecasts["said"], forecasts["naive"], forecasts["issued"])
