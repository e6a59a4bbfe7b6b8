"""How often sound forecasts raise an alert, and how soon a shift in demand is caught.

Each setting is 5,000 simulated series with 24 tracked errors, or as many as it says. A shift adds
or takes three standard deviations from the last three periods, and counts as caught if any of the
three raises an alert. The baseline either stays as it was, or follows sales by simple smoothing.
"""

import argparse
from collections.abc import Callable

import numpy as np

from benchmarks.report import publish, table
from forecasting.monitoring.rule import NO_ALERT, Thresholds, find_alerts
from forecasting.monitoring.signs import Outcomes
from planning.arrays import Floats, Mask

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


def alerted(sold: Floats, said: Floats, tracked: int = TRACKED) -> Mask:
    recent = (values[:, -tracked:] for values in (sold, said, np.roll(sold, 1, axis=1)))
    outcomes = Outcomes(*recent, issued=np.ones((len(sold), tracked), dtype=bool))
    return find_alerts(outcomes, Thresholds()).kind != NO_ALERT


def rates(
    random: Generator, demand: str, series: int, smoothing: float = 0, tracked: int = TRACKED
) -> tuple[float, float]:
    """The share of sound series alerted in one period, and of shifted ones within three."""
    shape = (series, WARM_UP + TRACKED + SHIFTED)
    mean, spread, sold = (
        np.broadcast_to(1.0 * one, shape) for one in DEMANDS[demand](random, shape)
    )
    # Sales that are within three deviations of zero can only shift upward.
    ways = np.where(mean[:, -1] > 3 * spread[:, -1], random.choice([-1, 1], series), 1)
    shifted = sold + 3 * spread * ways[:, None] * (np.arange(shape[1]) >= shape[1] - SHIFTED)
    said = _following(shifted, mean, smoothing)
    ends = range(shape[1] - SHIFTED, shape[1] + 1)
    sound, *after = (alerted(shifted[:, :end], said[:, :end], tracked) for end in ends)
    return float(sound.mean()), float(np.any(after, axis=0).mean())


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
    random, steady = np.random.default_rng(options.seed), next(iter(DEMANDS))
    settings = {
        **{name: (name, 0, TRACKED) for name in DEMANDS},
        "Steady, with a baseline that follows sales": (steady, SMOOTHING, TRACKED),
        "Steady, with only ten errors, as after a first run": (steady, 0, 10),
    }
    rows = [
        [name, *(f"{rate:.1%}" for rate in rates(random, demand, options.series, *terms))]
        for name, (demand, *terms) in settings.items()
    ]
    header = ["Demand", "Sound series alerted (at most 3%)", "Shifts caught (at least 90%)"]
    print(markdown := table(header, rows))
    if options.write:
        publish("alerts", markdown)


if __name__ == "__main__":
    main()
