"""Seasonal ARIMA (Box and Jenkins), with orders found stepwise (Hyndman and Khandakar, 2008).

Candidates are compared by conditional least squares, which is quick; statsmodels then estimates
the winner by exact likelihood. SciPy and statsmodels are imported on use, as they load slowly.
"""

import warnings
from collections.abc import Iterator

import numpy as np

from forecasting.engine.contract import Fit, Floats, Method, Parameter, Series, Settings
from forecasting.engine.seasons import centred_average, seasonal_indices
from planning.text import Message

FAMILY = Message("Box-Jenkins")
Orders = tuple[int, ...]  # p, q, seasonal p, seasonal q
_NAMES = ("p", "q", "seasonal_p", "seasonal_q")
_SEARCHED = (3, 3, 1, 1)
_STRONG_SEASON = 0.64
_KPSS_LIMIT = 0.463  # at 5%
_LONGEST_EXACT_SEASON = 12


def _lag_polynomial(short: Floats, seasonal: Floats, season: int) -> Floats:
    spaced = np.zeros(len(seasonal) * season + 1)
    spaced[::season] = np.append(1, seasonal)
    return np.convolve(np.append(1, short), spaced)


def _polynomials(coefficients: Floats, orders: Orders, season: int) -> tuple[Floats, Floats]:
    p, q, seasonal_p, _ = orders
    ar, ma, rest = coefficients[:p], coefficients[p : p + q], coefficients[p + q :]
    return (
        _lag_polynomial(-ar, -rest[:seasonal_p], season),
        _lag_polynomial(ma, rest[seasonal_p:], season),
    )


def _stable(free: Floats, orders: Orders) -> Floats:
    """Maps any numbers to stationary, invertible coefficients, through partial autocorrelations."""
    coefficients: list[float] = []
    partials = iter((0.98 * np.tanh(free)).tolist())
    for order, sign in zip(orders, (1, -1, 1, -1), strict=True):
        block: list[float] = []
        for _ in range(order):
            partial = next(partials)
            block = [a - partial * b for a, b in zip(block, block[::-1], strict=True)] + [partial]
        coefficients += [sign * value for value in block]
    return np.array(coefficients)


def _least_squares(values: Floats, orders: Orders, season: int) -> tuple[float, Floats]:
    """AICc and coefficients."""
    from scipy.optimize import leastsq
    from scipy.signal import lfilter

    def residuals(free: Floats) -> Floats:
        return lfilter(*_polynomials(_stable(free, orders), orders, season), values)

    n, count = len(values), sum(orders)
    free = leastsq(residuals, np.zeros(count), ftol=1e-4, maxfev=200)[0] if count else np.zeros(0)
    penalty = 2 * (count + 1) * n / max(n - count - 2, 0.1)
    return n * np.log(np.mean(residuals(free) ** 2) + 1e-12) + penalty, _stable(free, orders)


def _search(values: Floats, season: int, settings: Settings) -> tuple[Orders, Floats]:
    seasonal = season > 1 and len(values) >= 2 * season
    most = _SEARCHED if seasonal else (*_SEARCHED[:2], 0, 0)

    def allowed(orders: Orders) -> Orders:
        limited = (min(max(order, 0), top) for order, top in zip(orders, most, strict=True))
        return tuple(settings.get(name, n) for name, n in zip(_NAMES, limited, strict=True))

    def neighbours(orders: Orders) -> Iterator[Orders]:
        for k in range(4):
            for step in (-1, 1):
                yield allowed((*orders[:k], orders[k] + step, *orders[k + 1 :]))

    tried: dict[Orders, tuple[float, Floats]] = {}
    best = allowed((0, 0, 0, 0))
    waiting = {best, allowed((1, 0, 1, 0)), allowed((0, 1, 0, 1)), allowed((1, 1, 0, 1))}
    while waiting := {orders for orders in waiting - tried.keys() if sum(orders) < len(values)}:
        tried |= {orders: _least_squares(values, orders, season) for orders in sorted(waiting)}
        best = min(tried, key=lambda orders: tried[orders][0])
        waiting = set(neighbours(best))
    return best, tried[best][1]


def _has_strong_season(values: Floats, season: int) -> bool:
    if season < 2 or len(values) < 2 * season + 6:
        return False
    detrended = values - centred_average(values, season)
    pattern = np.resize(seasonal_indices(values, season, False, 1.0), len(values))
    # Indices from few seasons fit some noise too; the degrees of freedom allow for that.
    known = np.isfinite(detrended).sum()
    noise = np.nanvar(detrended - pattern) * known / (known - season)
    return bool(noise < (1 - _STRONG_SEASON) * np.nanvar(detrended))


def _wanders(values: Floats) -> bool:
    from statsmodels.tsa.stattools import kpss

    if len(values) < 8 or values.std() < 1e-9:
        return False
    with warnings.catch_warnings(action="ignore"):
        return bool(kpss(values, nlags=int(3 * len(values) ** 0.5 / 13))[0] > _KPSS_LIMIT)


def _differencing(values: Floats, season: int, settings: Settings) -> tuple[int, int, Floats]:
    """The number of plain and of seasonal differences, and their lag polynomial."""
    seasonal_d = settings.get("seasonal_d", int(_has_strong_season(values, season)))
    polynomial, d = _lag_polynomial(np.zeros(0), -np.ones(seasonal_d), season), 0
    while d < settings.get("d", 2 - seasonal_d):
        if "d" not in settings and not _wanders(np.convolve(values, polynomial, "valid")):
            break
        polynomial, d = np.convolve(polynomial, [1, -1]), d + 1
    return d, seasonal_d, polynomial


def _stationary_path(
    values: Floats, series: Series, settings: Settings
) -> tuple[Orders, Floats, Floats]:
    """Orders, coefficients, and one-step then future forecasts of a centred, differenced series."""
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    warnings.simplefilter("ignore")  # After the import, which turns statsmodels' own back on.
    if "coefficients" in settings:
        orders, coefficients = tuple(settings[name] for name in _NAMES), settings["coefficients"]
    else:
        orders, coefficients = _search(values, series.season, settings)
    if not sum(orders) or not values.any():
        return orders, coefficients, np.zeros(len(values) + series.horizon)
    season = series.season if sum(orders[2:]) else 0
    model = SARIMAX(
        values,
        order=(orders[0], 0, orders[1]),
        seasonal_order=(orders[2], 0, orders[3], season),
        concentrate_scale=True,
    )
    if "coefficients" not in settings and season <= _LONGEST_EXACT_SEASON:
        coefficients = model.fit(coefficients, disp=False, maxiter=20, return_params=True)
    filtered = model.filter(coefficients, return_ssm=True)
    return orders, coefficients, filtered.predict(0, len(values) + series.horizon).forecasts[0]


def arima(series: Series, settings: Settings) -> Fit:
    from scipy.signal import lfilter, lfiltic

    season, n = series.season, len(series.values)
    if any(settings.get(name) for name in ("seasonal_p", "seasonal_d", "seasonal_q")):
        series.require_seasons(2)
    fixed = sum(settings.get(name, 0) for name in (*_NAMES, "d"))
    series.require(8 + fixed + season * settings.get("seasonal_d", 0))
    scale = float(series.values.mean()) or 1.0
    values: Floats = np.round(series.values / scale, 10)
    with warnings.catch_warnings(action="ignore"):
        d, seasonal_d, polynomial = _differencing(values, season, settings)
        changes = np.convolve(values, polynomial, "valid")
        drift = changes.mean() if d + seasonal_d < 2 else 0.0
        orders, coefficients, path = _stationary_path(changes - drift, series, settings)
    path, lost = path + drift, n - len(changes)
    state = lfiltic([1.0], polynomial, values[::-1])
    ahead = lfilter([1.0], polynomial, path[len(changes) :], zi=state)[0]
    fitted = np.append(np.full(lost, np.nan), values[lost:] - changes + path[: len(changes)])
    found = {**dict(zip(_NAMES, orders, strict=True)), "d": d, "seasonal_d": seasonal_d}
    return Fit(
        ahead * scale, fitted * scale, found, settled={**found, "coefficients": coefficients}
    )


METHODS = (
    Method(
        "arima",
        Message("Seasonal ARIMA"),
        Message("Forecasts from the way each period depends on earlier periods and their errors."),
        FAMILY,
        arima,
        (
            Parameter("p", Message("Autoregressive terms (p)"), "integer", 0, 3),
            Parameter("d", Message("Differences (d)"), "integer", 0, 2),
            Parameter("q", Message("Moving-average terms (q)"), "integer", 0, 3),
            Parameter("seasonal_p", Message("Seasonal autoregressive terms (P)"), "integer", 0, 2),
            Parameter("seasonal_d", Message("Seasonal differences (D)"), "integer", 0, 1),
            Parameter("seasonal_q", Message("Seasonal moving-average terms (Q)"), "integer", 0, 2),
        ),
        is_seasonal=True,
    ),
)
