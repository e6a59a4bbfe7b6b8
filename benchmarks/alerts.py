"""How often sound forecasts raise an alert, and how soon a shift in demand is caught.

Each setting is 5,000 simulated series with 24 tracked errors. A shift adds
or takes three standard deviations from the last three periods, and counts as caught if any of the
three raises an alert. The baseline either stays as it was, or follows sales by simple smoothing.

The rows on the engine start from a first run on 36 months, with only its backtest to go by, and run
again each month. They have a fifth as many series. Real panels go through their last three months
in the same way; how many of their alerts are false is unknown.
"""

import argparse
from collections.abc import Callable

import numpy as np

from benchmarks.panels import DATA, load
from benchmarks.report import publish, table
from forecasting.engine import RECENT, Batch, forecast, prepare
from forecasting.monitoring.rule import NO_ALERT, Thresholds, find_alerts
from forecasting.monitoring.signs import Outcomes
from planning.arrays import Floats, Mask
from planning.periods import Grain

Generator = np.random.Generator
Shape = tuple[int, int]
TRACKED, WARM_UP, SHIFTED = 24, 12, 3
SMOOTHING = 0.2


def _seasonal(random: Generator, shape: Shape) -> tuple[Floats, Floats, Floats]:
    phases = random.uniform(0, 2 * np.pi, (shape[0], 1))
    mean = 100 + 60 * np.sin(phases + np.arange(shape[1]) * np.pi / 6)
    return mean, 0.1 * mean, mean * random.normal(1, 0.1, shape)


def _slow(random: Generator, shape: Shape) -> tuple[Floats, Floats, Floats]:
    mean = random.uniform(0.1, 2, (shape[0], 1))
    return mean, mean**0.5, random.poisson(mean, shape)


# Each gives the true mean, the standard deviation and the sales.
DEMANDS: dict[str, Callable[[Generator, Shape], tuple[Floats | float, Floats | float, Floats]]] = {
    "Steady, with noise of 10%": lambda random, shape: (100, 10, random.normal(100, 10, shape)),
    "Seasonal": _seasonal,
    "Heavy-tailed": lambda random, shape: (100, 10, 100 + random.standard_t(5, shape) * 60**0.5),
    "Skewed, with noise of 50%": lambda random, shape: (100, 50, random.gamma(4, 25, shape)),
    "Slow movers": _slow,
}


def alerted(sold: Floats, said: Floats) -> Mask:
    """In the last period. Nothing is too small to matter beside the other series."""
    now, naive, season_before = (np.roll(sold, lag, axis=1)[:, -TRACKED:] for lag in (0, 1, 12))
    outcomes = Outcomes(now, said[:, -TRACKED:], naive, np.ones(now.shape, bool), season_before)
    return find_alerts(outcomes, Thresholds()).kind != NO_ALERT


def alerted_by_month(sold: Floats, months: int = SHIFTED) -> Mask:
    """As the sales of each of the last months meet the engine's forecast. Months by series."""
    issued, found = np.full(sold.shape, np.nan), []
    for now in range(sold.shape[1] - months, sold.shape[1]):
        batch = Batch(sold[:, :now], Grain.MONTH, 1)
        run, backtest = forecast(batch, prepare(batch)), np.full(sold.shape, np.nan)
        issued[:, now], backtest[:, now - RECENT : now] = run.mean[:, 0], run.recent
        said = np.where(np.isnan(issued), backtest, issued)
        found.append(alerted(sold[:, : now + 1], said[:, : now + 1]))
    return np.array(found)


def rates(random: Generator, demand: str, series: int, smoothing: float = 0) -> tuple[float, float]:
    """The share of sound series alerted in one period, and of shifted ones within three."""
    mean, _, shifted = _sales(random, demand, series)
    said = _following(shifted, mean, smoothing)
    ends = range(mean.shape[1] - SHIFTED, mean.shape[1] + 1)
    sound, *after = (alerted(shifted[:, :end], said[:, :end]) for end in ends)
    return float(sound.mean()), float(np.any(after, axis=0).mean())


def rates_after_a_first_run(random: Generator, demand: str, series: int) -> tuple[float, float]:
    """Half of the series shift, and the rest stay sound."""
    _, sold, shifted = _sales(random, demand, series)
    is_shifted = np.arange(series) % 2 == 0
    found = alerted_by_month(np.where(is_shifted[:, None], shifted, sold))
    return float(found[:, ~is_shifted].mean()), float(found[:, is_shifted].any(axis=0).mean())


def _sales(random: Generator, demand: str, series: int) -> tuple[Floats, Floats, Floats]:
    """The true mean, the sales, and the sales with a shift."""
    shape = (series, WARM_UP + TRACKED + SHIFTED)
    mean, spread, sold = (
        np.broadcast_to(1.0 * one, shape) for one in DEMANDS[demand](random, shape)
    )
    # Sales that are within three deviations of zero can only shift upward.
    ways = np.where(mean[:, -1] > 3 * spread[:, -1], random.choice([-1, 1], series), 1)
    shifted = sold + 3 * spread * ways[:, None] * (np.arange(shape[1]) >= shape[1] - SHIFTED)
    return mean, sold, shifted


def _following(sold: Floats, mean: Floats, smoothing: float) -> Floats:
    level = np.ones(sold.shape)
    for at in range(1, sold.shape[1]):
        seen = sold[:, at - 1] / mean[:, at - 1]
        level[:, at] = level[:, at - 1] + smoothing * (seen - level[:, at - 1])
    return level * mean


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    random, series = np.random.default_rng(options.seed), options.series
    steady, seasonal, *_ = DEMANDS
    measured = {name: rates(random, name, series) for name in DEMANDS}
    measured["Steady, with a baseline that follows sales"] = rates(
        random, steady, series, SMOOTHING
    )
    for name in (steady, seasonal):
        first = rates_after_a_first_run(random, name, series // 5)
        measured[f"{name}, after the engine's first run"] = first
    rows = [[name, *(f"{rate:.1%}" for rate in both)] for name, both in measured.items()]
    for name in ("retail", "fuel") if DATA.exists() else ():
        found = alerted_by_month(load(name).values[:, -72:])
        rows.append([f"Real: {name}, {found.shape[1]} series", f"{found.mean():.1%}", ""])
    header = ["Demand", "Sound series alerted (at most 3%)", "Shifts caught (at least 90%)"]
    print(markdown := table(header, rows))
    if options.write:
        publish("alerts", markdown)


if __name__ == "__main__":
    main()
