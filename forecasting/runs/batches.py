"""Gathers what the engine needs for some series, and freezes it for a worker."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np

from forecasting.engine import Batch, Choice
from forecasting.policy.models import ForecastPolicy, Pin
from forecasting.policy.selectors import pins_in, policy_of
from forecasting.runs.selectors import baseline_of, finished_runs
from planning.arrays import Arrays, Floats, Ints, Mask
from planning.catalogue.scope import Scope
from planning.cleaning.models import Outlier
from planning.cleaning.recurring import load_events
from planning.drivers.selectors import load_drivers
from planning.history.selectors import History, load_history
from planning.periods import Grain
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.portfolios.trees import NO_GROUP

_BY_SERIES = ("families", "confirmed")


class BatchMaker:
    """Reads a portfolio's policy and pins once, then makes a batch of any of its series."""

    def __init__(self, portfolio: Portfolio, scope: Scope | None = None) -> None:
        self.portfolio = portfolio
        self.policy: ForecastPolicy = policy_of(portfolio)
        self.pins = {pin.pk: pin for pin in pins_in(portfolio, scope or Scope())}

    def batch(self, series_ids: Ints) -> Batch:
        history = load_history(self.portfolio, series_ids, cleaned=True)
        pins = {row: self.pins[pk] for row, pk in enumerate(series_ids.tolist()) if pk in self.pins}
        periods = range(history.first_period, history.periods.stop + self.portfolio.horizon)
        return Batch(
            history.values,
            self.portfolio.grain,
            self.portfolio.horizon,
            self.policy.choice,
            pins={row: pin.choice for row, pin in pins.items()},
            drivers=self._drivers(history, pins),
            analogues={row: self._analogue(pin) for row, pin in pins.items() if pin.like_id},
            supplied=self._supplied(history),
            first_period=history.first_period,
            country=self.portfolio.country,
            province=self.portfolio.province,
            families=self._families(series_ids),
            events=load_events(self.portfolio, series_ids, periods),
            confirmed=self._confirmed(history),
        )

    def fingerprints(self, series_ids: Ints) -> Ints:
        """A number for each series that changes when its method is chosen again."""
        chosen = [self.pins.get(pk) for pk in series_ids.tolist()]
        usual = _fingerprint(self.policy)
        return np.array([_fingerprint(pin) if pin else usual for pin in chosen], dtype=np.int64)

    def _families(self, series_ids: Ints) -> Ints:
        """A series is like those of its family or, if it has none, those of its product."""
        products = index_of(self.portfolio).take(series_ids).products
        return np.where(
            products.group_ids == NO_GROUP, 2 * products.leaf_ids + 1, 2 * products.group_ids
        )

    def _confirmed(self, history: History) -> Mask | None:
        """The outliers that a planner has kept as real demand."""
        kept = Outlier.objects.filter(series__portfolio=self.portfolio, kept=True)
        cells = np.array(kept.values_list("series", "period"), np.int64).reshape(-1, 2)
        cells = cells[
            np.isin(cells[:, 0], history.series_ids) & np.isin(cells[:, 1], history.periods)
        ]
        if not len(cells):
            return None
        confirmed = np.zeros(history.values.shape, bool)
        confirmed[
            history.series_ids.searchsorted(cells[:, 0]), cells[:, 1] - history.first_period
        ] = True
        return confirmed

    def _drivers(self, history: History, pins: Mapping[int, Pin]) -> dict[str, Floats]:
        count, ids = len(history.periods) + self.portfolio.horizon, history.series_ids
        drivers = {}
        for name, values in load_drivers(self.portfolio, ids, history.first_period, count).items():
            used = np.full(len(ids), name not in self.policy.ignored_drivers)
            used[list(pins)] = [name not in pin.ignored_drivers for pin in pins.values()]
            if used.any():
                drivers[name] = values if used.all() else np.where(used[:, None], values, np.nan)
        return drivers

    def _analogue(self, pin: Pin) -> Floats:
        """The like product in the same place, or else its mean over the places that sell it."""
        index = index_of(self.portfolio)
        like = index.products.leaf_ids == pin.like_id
        here = index.mask(replace(index.scope_of(index.rows_of([pin.pk])[0]), product=pin.like_id))
        ids = index.series_ids[here if here.any() else like]
        return averaged(load_history(self.portfolio, ids, cleaned=True).values)

    def _supplied(self, history: History) -> dict[int, Floats]:
        """The numbers last supplied, for the series that are to keep them."""
        ids = history.series_ids
        wanted = [self.pins.get(pk, self.policy).method == "supplied" for pk in ids.tolist()]
        run = finished_runs(self.portfolio).exclude(source="").first() if any(wanted) else None
        if run is None:
            return {}
        baseline = baseline_of(run)
        rows = baseline.rows_of(ids)
        values = History(ids, run.first_period, baseline.mean[rows])
        ahead = values.window(history.periods.stop, self.portfolio.horizon)
        kept = wanted & (rows >= 0) & (baseline.methods[rows] == "supplied")
        return {row: ahead[row] for row in np.flatnonzero(kept).tolist()}


def averaged(values: Floats) -> Floats:
    """The mean of one row or several; NaN in the periods that no row knows."""
    values = np.atleast_2d(values)
    known = np.isfinite(values).sum(axis=0)
    return np.where(known, np.nansum(values, axis=0) / known.clip(min=1), np.nan)


def freeze(batch: Batch) -> Arrays:
    described = {
        "grain": batch.grain,
        "horizon": batch.horizon,
        "choice": asdict(batch.choice),
        "pins": {row: asdict(pin) for row, pin in batch.pins.items()},
        "dates": {name: getattr(batch, name) for name in ("first_period", "country", "province")},
    }
    arrays: Arrays = {"history": batch.history, "described": np.array([json.dumps(described)], "S")}
    arrays |= {name: one for name in _BY_SERIES if (one := getattr(batch, name)) is not None}
    for part in ("drivers", "analogues", "supplied", "events"):
        arrays |= {f"{part}:{key}": values for key, values in getattr(batch, part).items()}
    return arrays


def thaw(arrays: Arrays) -> Batch:
    def part(name: str) -> dict[str, Floats]:
        keys = (key for key in arrays if key.startswith(f"{name}:"))
        return {key.partition(":")[2]: arrays[key].copy() for key in keys}

    described = json.loads(arrays["described"][0])
    return Batch(
        arrays["history"].copy(),
        Grain(described["grain"]),
        described["horizon"],
        Choice(**described["choice"]),
        pins={int(row): Choice(**pin) for row, pin in described["pins"].items()},
        drivers=part("drivers"),
        analogues={int(row): values for row, values in part("analogues").items()},
        supplied={int(row): values for row, values in part("supplied").items()},
        events=part("events"),
        families=arrays.get("families"),
        confirmed=arrays.get("confirmed"),
        **described.get("dates", {}),  # A chunk that release 1 queued has none.
    )


def _fingerprint(chosen: ForecastPolicy | Pin) -> int:
    parts = [asdict(chosen.choice), chosen.ignored_drivers, getattr(chosen, "like_id", None)]
    parts.append(getattr(chosen, "top_down", False))
    return zlib.crc32(json.dumps(parts, sort_keys=True).encode())
