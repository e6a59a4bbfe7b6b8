"""Writes sales into a portfolio and takes them back. The caller holds the portfolio's lock."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from planning.arrays import Ints
from planning.catalogue.bulk import check_codes, delete_unused, ids_by_code
from planning.catalogue.dimensions import DIMENSION_NAMED
from planning.history.merging import Block, Cells, blocks_of, merged, store, stored_span
from planning.history.selectors import load_history, load_revenue
from planning.portfolios.changes import history_changed
from planning.portfolios.dimensions import adopt_dimensions, check_dimensions
from planning.portfolios.index import index_changed, index_of, series_added
from planning.portfolios.models import Portfolio, Series
from planning.portfolios.references import held_series
from planning.text import Refusal

_MOST_DECIMALS = 4
_USEFUL_DIGITS = 5


@dataclass(frozen=True, eq=False)
class Sales:
    """A frame of codes, period, quantity and perhaps revenue, split by series."""

    frame: pd.DataFrame
    span: range
    dimensions: list[str]
    # Each series' codes, in the order of `dimensions`.
    keys: list[tuple[str, ...]]
    key_of_row: Ints
    # Of the revenue, where the source names one.
    currency: str = ""

    @classmethod
    def of(cls, frame: pd.DataFrame, span: range | None = None, currency: str = "") -> Sales:
        dimensions = [name for name in DIMENSION_NAMED if name in frame]
        keys: list[tuple[str, ...]] = [()]
        key_of_row = np.zeros(len(frame), dtype=np.int64)
        for name in dimensions:
            code_of_row, found = pd.factorize(frame[name])
            codes, count = list(map(str, found)), len(found)
            check_codes(codes)
            key_of_row, pairs = pd.factorize(key_of_row * count + code_of_row)
            keys = [(*keys[pair // count], codes[pair % count]) for pair in pairs.tolist()]
        span = span or range(int(frame["period"].min()), int(frame["period"].max()) + 1)
        return cls(frame, span, dimensions, keys, key_of_row, currency)

    def codes(self, dimension: str) -> list[str]:
        at = self.dimensions.index(dimension)
        return sorted({key[at] for key in self.keys})

    def series_ids(self, portfolio: Portfolio) -> Ints:
        """Each key's series, or a negative number of its own if there is none yet."""
        check_dimensions(portfolio, self.dimensions)
        check_currency(portfolio, self.currency)
        wanted = set(self.keys)
        known = {key: pk for key, pk in _coded_series(portfolio) if key in wanted}
        return np.array([known.get(key, -at) for at, key in enumerate(self.keys, 1)], np.int64)

    def cells(self, series_ids: Ints) -> Cells:
        periods = self.frame["period"].to_numpy(np.int64)
        quantities = self.frame["quantity"].to_numpy(np.float64)
        revenues = self.frame["revenue"].to_numpy(np.float64) if "revenue" in self.frame else None
        return Cells(series_ids[self.key_of_row], periods, quantities, self.span, revenues)


def check_currency(portfolio: Portfolio, currency: str) -> None:
    if currency and portfolio.currency and currency != portfolio.currency:
        raise Refusal(
            "The file is in %(given)s, but this portfolio is in %(own)s. Convert its amounts.",
            given=currency,
            own=portfolio.currency,
        )


def series_by_codes(portfolio: Portfolio) -> dict[tuple[str, ...], int]:
    return dict(_coded_series(portfolio))


def _coded_series(portfolio: Portfolio) -> Iterator[tuple[tuple[str, ...], int]]:
    if portfolio.pk is not None:
        # No join: just after a large import, PostgreSQL lacks the statistics to plan one well.
        codes = [dict(one.model.objects.values_list("pk", "code")) for one in portfolio.dimensions]
        rows = portfolio.series.values_list("pk", *portfolio.dimension_names)
        for pk, *members in rows.iterator(20_000):
            key: tuple[Any, ...] = tuple(map(dict.get, codes, members))
            if None not in key:  # Or another import has added it since the codes were read.
                yield key, pk


def write_sales(
    portfolio: Portfolio, sales: Sales, *, zero_the_rest: bool = False
) -> dict[str, Any]:
    """Returns what `take_back` needs, or nothing if history was already like this."""
    old_ids, old_last = index_of(portfolio).series_ids, portfolio.last_period
    ids = sales.series_ids(portfolio)
    added = _add_series(portfolio, sales, ids)
    kept: dict[str, list[Any]] = defaultdict(list)
    everyone = np.union1d(old_ids, ids)
    for block in merged(portfolio, everyone, sales.cells(ids), zero_the_rest=zero_the_rest):
        rows = block.changed.any(axis=1)
        store(
            block.series_ids[rows], block.first_period, block.after[rows], block.revenue_after[rows]
        )
        for name, part in _to_keep(block).items():
            kept[name].append(part)
    arrays = {name: np.concatenate(parts) for name, parts in kept.items()}
    portfolio.last_period = sales.span[-1] if old_last is None else max(old_last, sales.span[-1])
    if not (added or len(arrays["written"]) or portfolio.last_period != old_last):
        return {}
    adopted = "" if portfolio.currency else sales.currency
    portfolio.currency = portfolio.currency or adopted
    portfolio.save(update_fields=["last_period", "currency"])
    history_changed(portfolio, actuals=True)
    return {"last_period": old_last, "adopted_currency": adopted, **added, **arrays}


def take_back(portfolio: Portfolio, kept: dict[str, Any]) -> None:
    """Undo the latest `write_sales`. Series that a run has frozen since stay, without sales."""
    span = stored_span(portfolio)
    portfolio.last_period = kept["last_period"]
    width = 0 if portfolio.last_period is None else max(portfolio.last_period + 1 - span.start, 0)
    for ids in blocks_of(np.intersect1d(kept["written"], index_of(portfolio).series_ids), width):
        values = load_history(portfolio, ids).window(span.start, width)
        own = np.isin(kept["series"], ids)
        at = np.searchsorted(ids, kept["series"][own]), kept["periods"][own] - span.start
        values[at] = kept["quantities"][own]
        values[np.isin(ids, kept["were_empty"])] = np.nan
        revenues = load_revenue(portfolio, ids).window(span.start, width)
        # Release 1 kept no revenue.
        revenues[at] = kept["revenues"][own] if "revenues" in kept else np.nan
        store(ids, span.start, values, revenues)
    if "new_series" in kept:
        delete_unused(Series, sorted(set(kept["new_series"]) - held_series(portfolio)))
        for dimension in portfolio.dimensions:
            delete_unused(dimension.model, kept[f"new_{dimension.name}s"])
        index_changed(portfolio)
    if kept.get("adopted_currency") == portfolio.currency:
        portfolio.currency = ""
    portfolio.save(update_fields=["last_period", "currency"])
    history_changed(portfolio, actuals=True)


def _to_keep(block: Block) -> dict[str, Any]:
    written = block.changed.any(axis=1)
    were_empty = np.asarray(np.isnan(block.before).all(axis=1))
    rows, columns = np.nonzero(block.changed[:, : block.stored_width] & ~were_empty[:, None])
    return {
        "written": block.series_ids[written],
        "were_empty": block.series_ids[written & were_empty],
        "series": block.series_ids[rows],
        "periods": columns + block.first_period,
        "quantities": block.before[rows, columns],
        "revenues": block.revenue_before[rows, columns],
    }


def _add_series(portfolio: Portfolio, sales: Sales, ids: Ints) -> dict[str, list[int]]:
    """Creates the series that `ids` lacks, with their members, and fills it in."""
    missing = [sales.keys[at] for at in np.flatnonzero(ids < 0)]
    if not missing:
        return {}
    adopt_dimensions(portfolio, sales.dimensions)
    decimals = _decimals_by_product(sales.frame)
    added, members = {}, {}
    for name, codes in zip(sales.dimensions, zip(*missing, strict=True), strict=True):
        wanted = {
            code: {"decimals": decimals.get(code, 0)} if name == "product" else {} for code in codes
        }
        found, added[f"new_{name}s"] = _found_or_added(DIMENSION_NAMED[name].model, wanted)
        members[f"{name}_id"] = [found[code] for code in codes]
    series = [
        Series(portfolio_id=portfolio.pk, **dict(zip(members, key, strict=True)))
        for key in zip(*members.values(), strict=True)
    ]
    new_series = [one.pk for one in Series.objects.bulk_create(series, batch_size=2000)]
    ids[ids < 0] = new_series
    series_added(portfolio)
    return {"new_series": new_series, **added}


def _found_or_added(
    model: Any, wanted: dict[str, dict[str, Any]]
) -> tuple[dict[str, int], list[int]]:
    found = ids_by_code(model, list(wanted))
    codes = sorted(wanted.keys() - found.keys())
    rows: list[Any] = [model(code=code, **wanted[code]) for code in codes]
    # An import into another portfolio may be adding the same codes.
    model.objects.bulk_create(rows, batch_size=2000, ignore_conflicts=True)
    added = ids_by_code(model, codes)
    return found | added, list(added.values())


def _decimals_by_product(frame: pd.DataFrame) -> dict[str, int]:
    """As many places as a product's sales use, but no more than their usual size can need."""
    quantities = frame["quantity"].to_numpy(np.float64)
    if not (np.abs(quantities - np.round(quantities)) > 1e-9).any():
        return {}
    places = sum(np.abs(quantities - quantities.round(at)) > 1e-9 for at in range(_MOST_DECIMALS))
    sizes = np.where(quantities == 0, np.nan, np.abs(quantities))
    by_product = pd.DataFrame({"places": places, "size": sizes}).groupby(
        frame["product"].array, observed=True
    )
    whole_digits = np.floor(np.log10(by_product["size"].median().fillna(1))) + 1
    decimals = np.minimum(by_product["places"].max(), (_USEFUL_DIGITS - whole_digits).clip(0))
    return {str(code): int(count) for code, count in decimals.items()}
