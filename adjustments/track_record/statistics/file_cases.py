"""Makes cases of a file's rows, which name neither units, levels nor judgments."""

import numpy as np
import pandas as pd

from adjustments.track_record.statistics.cases import Cases, numbered, of_groups, scale_of, sums
from adjustments.track_record.statistics.file_rows import QUANTITIES, SERIES
from planning.arrays import Floats, Ints

# One percentage on this many rows of neighbouring periods is taken to be one factor, unless it
# lasts so long that it is a standing mark-up. One that is on most rows becomes that sooner.
_FEWEST_ROWS_OF_FACTOR = 5
_LONGEST_FACTOR, _LONGEST_BLANKET = 6, 3
# Fewer series than this change together by chance.
_FEWEST_SERIES = 5
# A standing mark-up on this many series is one judgment in each cycle.
_FEWEST_ALIKE = 25
# In thousandths: how far rounding is allowed to have moved a percentage.
_WIDEST_BLUR = 20


def cases_in(frame: pd.DataFrame) -> Cases:
    experts, products = (codes_of(frame, column)[0] for column in ("expert", "product"))
    baseline, forecast, actual = (frame[name].to_numpy(float) for name in QUANTITIES)
    period = frame["period"].to_numpy(np.int64)
    origin = frame.get("cycle", frame["period"]).to_numpy(np.int64)
    series, _ = numbered(*(codes_of(frame, column)[0] for column in SERIES))
    own_series, _ = numbered(series, experts)
    size = level = _levels(own_series, baseline, forecast, actual)
    if "cycle" in frame:
        # Sales can grow tenfold within a record, and its last cycles must not drown the rest.
        level = _levels(numbered(own_series, origin)[0], baseline, size).clip(min=size / 10)
    scale = scale_of(level, forecast - baseline)
    ends = frame.reindex(columns=["pessimistic", "optimistic"]).to_numpy(float)
    surprise = _last_seen((actual - baseline) / scale, period, origin, own_series, series)
    usual = (sums(own_series, baseline) / np.bincount(own_series))[own_series]
    judgment = _judgments(
        experts, series, period, origin, _percentages(experts, baseline, forecast)
    )
    campaign = _campaigns(experts, own_series, period, baseline, forecast)
    return Cases(
        series=series,
        period=period,
        origin=origin,
        judgment=np.where(campaign < 0, judgment, judgment.max(initial=0) + 1 + campaign),
        baseline=baseline,
        forecast=forecast,
        actual=actual,
        stock_out=np.broadcast_to(np.asarray(frame.get("stock_out", False), bool), len(frame)),
        level=level,
        # Unlike units must not be added: each series counts alike.
        worth=1 / size if series.any() else np.ones(len(frame)),
        low=ends.min(axis=1),
        high=ends.max(axis=1),
        cues={"surprise": surprise, "held": (baseline - usual) / scale},
        tags={"expert": experts, "product": products},
    )


def codes_of(frame: pd.DataFrame, column: str) -> tuple[Ints, list[str]]:
    """Each row's position among the column's sorted names, and those names."""
    if column not in frame:
        return np.zeros(len(frame), dtype=np.int64), [""]
    codes, names = pd.factorize(frame[column].astype(str), sort=True)
    return codes.astype(np.int64), list(names)


def _levels(series: Ints, *candidates: Floats) -> Floats:
    """Each series' mean of the first candidate that is not all zeros."""
    means = [sums(series, np.abs(values)) / np.bincount(series) for values in candidates]
    return np.select([mean > 0 for mean in means], means, 1.0)[series]


def _last_seen(values: Floats, period: Ints, origin: Ints, *groupings: Ints) -> Floats:
    """The value of the period before the forecast was made, at its shortest lead; else zero.

    It comes from the first grouping that has a row in that period.
    """
    found = np.full(len(values), np.nan)
    latest_last = np.argsort(origin, kind="stable")
    for groups in groupings:
        keys, count = numbered(np.tile(groups, 2), np.concatenate([period, origin - 1]))
        known = np.full(count, np.nan)
        known[keys[latest_last]] = values[latest_last]
        found = np.where(np.isnan(found), known[keys[len(values) :]], found)
    return np.nan_to_num(found)


def _percentages(experts: Ints, baseline: Floats, forecast: Floats) -> Ints:
    """Each change in thousandths of the baseline: of those that rounding allows, the commonest."""
    per_unit = np.divide(1000, baseline, out=np.zeros(len(baseline)), where=baseline > 0)
    exact = np.clip((forecast - baseline) * per_unit, -1e6, 1e6)
    blur = np.minimum(_rounding(forecast) * per_unit, _WIDEST_BLUR) * (exact != 0)
    # Experts lie far apart on one line, so that one search serves them all.
    shift = experts * 10_000_000
    low, best, high = (np.round(exact + way * blur).astype(np.int64) + shift for way in (-1, 0, 1))
    starts, ends, most = np.sort(low), np.sort(high), np.zeros(len(low), dtype=np.int64)
    for offset in range(int((high - low).max(initial=0)) + 1):
        tried = np.minimum(low + offset, high)
        fitting = np.searchsorted(starts, tried, "right") - np.searchsorted(ends, tried)
        fitting[tried == shift] = 0
        best, most = np.where(fitting > most, tried, best), np.maximum(fitting, most)
    return best - shift


def _rounding(values: Floats) -> float:
    """The step that the values were rounded to, or zero."""
    for step in (1, 0.1, 0.01):
        if np.allclose(values / step, np.round(values / step), rtol=0, atol=1e-6):
            return step
    return 0


def _campaigns(
    experts: Ints, series: Ints, period: Ints, baseline: Floats, forecast: Floats
) -> Ints:
    """Numbers the rows of several series whose changes begin, hold and end together; else -1.

    Each series keeps its own percentage or its own number of units, so no two need be alike.
    """
    if not len(period):
        return period
    order = np.lexsort((period, series))
    base, change, when = baseline[order], (forecast - baseline)[order], period[order]
    blur = np.clip(2 * _rounding(forecast), 1e-9 * base[1:], _WIDEST_BLUR / 1000 * base[1:])
    as_before = np.divide(change[:-1], base[:-1], out=np.zeros(len(blur)), where=base[:-1] > 0)
    holds = np.minimum(np.abs(np.diff(change)), np.abs(change[1:] - as_before * base[1:])) <= blur
    holds &= (np.diff(series[order]) == 0) & (np.diff(when) <= 1) & (change[1:] * change[:-1] > 0)
    runs = np.concatenate([[0], np.cumsum(~holds)])
    first, last = when[np.append(True, ~holds)][runs], when[np.append(~holds, True)][runs]
    groups, _ = numbered(experts[order], first, last)
    members = np.bincount(of_groups(runs, groups))[groups]
    own = numbered(experts[order])[0]
    is_blanket = 2 * np.bincount(groups)[groups] > sums(own, change != 0)[own]
    is_short = last - first < np.where(is_blanket, _LONGEST_BLANKET, _LONGEST_FACTOR)
    found = np.full(len(order), -1)
    found[order] = np.where((last > first) & is_short & (members >= _FEWEST_SERIES), groups, -1)
    return found


def _judgments(experts: Ints, series: Ints, period: Ints, origin: Ints, change: Ints) -> Ints:
    """What one expert said of one series in one cycle, or with one percentage of several."""
    own, own_count = numbered(experts, series, origin)
    alike, alike_count = numbered(experts, change, origin)
    is_changed = change != 0
    is_alike = is_changed & (np.bincount(alike)[alike] >= _FEWEST_ALIKE)
    runs, lengths = _runs(numbered(experts, change)[0], period)
    rows = np.bincount(runs)[runs]
    is_blanket = 2 * rows > sums(experts, is_changed)[experts]
    is_short = lengths[runs] <= np.where(is_blanket, _LONGEST_BLANKET, _LONGEST_FACTOR)
    # A factor stays with its series. Percentages that agree by chance wander among them.
    members = np.bincount(of_groups(numbered(runs, series)[0], runs))[runs]
    is_steady = (members > 1) & (rows >= 0.4 * members * (lengths[runs] + 1))
    is_factor = is_changed & is_short & is_steady & (rows >= _FEWEST_ROWS_OF_FACTOR)
    return np.select(
        [is_factor, is_alike], [own_count + alike_count + runs, own_count + alike], own
    )


def _runs(groups: Ints, period: Ints) -> tuple[Ints, Ints]:
    """Each row's unbroken run of periods within its group, and each run's length."""
    steps, _ = numbered(groups, period)
    group_of, period_of = of_groups(steps, groups), of_groups(steps, period)
    goes_on = (np.diff(group_of) == 0) & (np.diff(period_of) == 1)
    run_of = np.concatenate([[0], np.cumsum(~goes_on)])
    return run_of[steps], np.bincount(run_of)
