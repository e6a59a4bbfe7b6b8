"""Methods for sales that come only now and then.

Croston (1972), SBA (Syntetos and Boylan, 2005), TSB (Teunter, Syntetos and Babai, 2011), ADIDA
(Nikolopoulos and others, 2011) and IMAPA (Petropoulos and Kourentzes, 2015).
"""

from functools import partial

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Fit, Floats, Method, Parameter, Series, Settings
from forecasting.engine.methods.averages import flat
from planning.text import Message

FAMILY = Message("Intermittent")
SIZE_RATE = Parameter("alpha", Message("Size smoothing (alpha)"))
_RATES = (0.05, 0.1, 0.2, 0.3)


@kernel
def _rates_of_sale(values: Floats, alpha: float, beta: float, by_chance: bool) -> Floats:
    """Smooths the size of a sale, and either the interval between sales or the chance of one."""
    rates = np.zeros(len(values))
    size = interval = chance = waited = 0.0
    for t in range(len(values)):
        waited += 1
        chance += beta * ((values[t] > 0) - chance)
        if values[t] > 0:
            if interval == 0:
                size, interval, chance = values[t], waited, 1 / waited
            size += alpha * (values[t] - size)
            interval += beta * (waited - interval)
            waited = 0.0
        if interval > 0:
            rates[t] = size * chance if by_chance else size / interval
    return rates


@kernel
def _aggregated_rate(values: Floats, smallest: int, largest: int) -> float:
    """Simple smoothing of totals over buckets of each size, as a mean rate per period."""
    rate = 0.0
    for size in range(smallest, largest + 1):
        least, best, start = np.inf, 0.0, len(values) % size
        for step in range(5):
            level = squares = 0.0
            for bucket in range(start, len(values), size):
                total = 0.0
                for t in range(bucket, bucket + size):
                    total += values[t]
                if bucket == start:
                    level = total
                squares += (total - level) ** 2
                level += (0.1 + 0.05 * step) * (total - level)
            if squares < least * (1 - 1e-9):
                least, best = squares, level
        rate += best / size
    return rate / (largest - smallest + 1)


def croston(series: Series, settings: Settings, debiased: bool) -> Fit:
    alpha = settings.get("alpha", 0.1)
    rates = _rates_of_sale(series.values, alpha, alpha, False)
    return flat(series, rates * (1 - debiased * alpha / 2), alpha=alpha)


def tsb(series: Series, settings: Settings) -> Fit:
    values = series.values
    alphas, betas = ([settings[name]] if name in settings else _RATES for name in ("alpha", "beta"))
    trials = {(a, b): _rates_of_sale(values, a, b, True) for a in alphas for b in betas}
    alpha, beta = min(trials, key=lambda rates: ((values[1:] - trials[rates][:-1]) ** 2).sum())
    return flat(series, trials[alpha, beta], alpha=alpha, beta=beta)


def aggregated(series: Series, settings: Settings, every_size: bool) -> Fit:
    values = series.values
    sold = np.flatnonzero(values)
    usual = round((sold[-1] + 1) / len(sold)) if len(sold) else 1
    size = min(settings.get("bucket", int(usual)), len(values))
    rate = _aggregated_rate(values, 1 if every_size else size, size)
    return Fit(np.full(series.horizon, rate), parameters={"bucket": size})


imapa = partial(aggregated, every_size=True)
_BUCKET = Parameter("bucket", Message("Periods in a bucket"), "integer", 1, 365)
METHODS = (
    Method(
        "croston",
        Message("Croston"),
        Message("The usual size of a sale divided by the usual time between sales."),
        FAMILY,
        partial(croston, debiased=False),
        (SIZE_RATE,),
    ),
    Method(
        "sba",
        Message("Croston with bias correction (SBA)"),
        Message("Croston's rate of sale, lowered to remove its upward bias."),
        FAMILY,
        partial(croston, debiased=True),
        (SIZE_RATE,),
    ),
    Method(
        "tsb",
        Message("Size times chance of a sale (TSB)"),
        Message("The usual size of a sale times its chance, which fades when sales stop."),
        FAMILY,
        tsb,
        (SIZE_RATE, Parameter("beta", Message("Chance smoothing (beta)"))),
    ),
    Method(
        "adida",
        Message("Temporal aggregation (ADIDA)"),
        Message("Adds periods into buckets long enough to hold a sale, and smooths those."),
        FAMILY,
        partial(aggregated, every_size=False),
        (_BUCKET,),
    ),
    Method(
        "imapa",
        Message("Multiple temporal aggregation (IMAPA)"),
        Message("Averages the rates of sale found with buckets of several lengths."),
        FAMILY,
        imapa,
        (_BUCKET,),
    ),
)
