from collections import defaultdict
from copy import copy

import numpy as np
from django.db.models import Q, QuerySet

from forecasting.monitoring.models import Alert, Limits
from forecasting.monitoring.signs import Outcomes
from forecasting.runs.models import Run
from forecasting.runs.selectors import baseline_of
from forecasting.runs.track import TRACKED, forecasts_for
from planning.arrays import Ints
from planning.catalogue.scope import Scope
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
    """The weightiest open alerts, for the meeting's agenda. A group's is listed for each member."""
    found = defaultdict(list)
    for alert in open_alerts(portfolio)[:_MOST_FOR_AN_AGENDA]:
        for series_id, missed in alert.misses.items():
            own = copy(alert)
            own.series_id, own.missed = series_id, missed
            found[series_id].append(own)
    return dict(found)


def alerts_at(portfolio: Portfolio, scope: Scope, series_id: int | None) -> list[Alert]:
    """The open alerts of this group, or those that stand for this series."""
    alerts = open_alerts(portfolio).filter(Q(series=series_id or 0) | Q(group__isnull=False))
    return [alert for alert in alerts if alert.group == scope.ids or series_id in alert.misses]


def alert_after(portfolio: Portfolio, here: Alert | None) -> Alert | None:
    """The next one down the list, or its top."""
    alerts = open_alerts(portfolio)
    if here:
        alerts = alerts.filter(Q(weight__lt=here.weight) | Q(weight=here.weight, pk__gt=here.pk))
    return alerts.first()


def tracked_periods(portfolio: Portfolio) -> range:
    stop = (portfolio.last_period or 0) + 1
    return range(stop - TRACKED, stop)


def outcomes_of(portfolio: Portfolio, run: Run, rows: Ints) -> Outcomes:
    """For these rows of the run. Against cleaned sales, so that a stock-out raises no alarm."""
    ids, first = baseline_of(run).series_ids[rows], tracked_periods(portfolio).start
    history = load_history(portfolio, ids, cleaned=True)
    sold = history.window(first, TRACKED)
    sold[~on_sale(portfolio, ids, first, TRACKED)] = np.nan
    forecasts = forecasts_for(run, rows, first, TRACKED)
    before = history.window(first - portfolio.grain.season, TRACKED)
    return Outcomes(sold, forecasts["said"], forecasts["naive"], forecasts["issued"], before)
