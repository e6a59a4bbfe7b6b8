"""What a sales file would do to a portfolio's history."""

from dataclasses import dataclass

import numpy as np

from planning.arrays import Floats, Ints
from planning.catalogue.bulk import ids_by_code, in_batches
from planning.catalogue.dimensions import DIMENSION_NAMED
from planning.catalogue.models import Product
from planning.history.merging import Block, merged, stored_span
from planning.history.models import Correction
from planning.history.writing import Sales
from planning.imports.previews import Line, Preview
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.text import Message, counted

NEW_MEMBERS = {
    "product": Message("New products"),
    "site": Message("New sites"),
    "customer": Message("New customers"),
}


@dataclass
class Tally:
    """Counts over blocks of series. `stored_totals` is by period, for the file's series only."""

    changed: int = 0
    replaced: int = 0
    replaced_before: float = 0
    replaced_after: float = 0
    revenue_replaced: int = 0
    revenue_before: float = 0
    revenue_after: float = 0
    unmentioned: int = 0
    corrected: int = 0
    absent_sellers: int = 0
    first_period: int = 0
    stored_totals: Floats | None = None

    def add(self, block: Block, span: range, corrections: Ints) -> None:
        width, replaced = block.stored_width, block.replaced
        before, after = block.before[:, :width], block.after[:, :width]
        self.changed += int(block.changed.sum())
        self.replaced += int(replaced.sum())
        self.replaced_before += float(before[replaced].sum())
        self.replaced_after += float(np.nansum(after[replaced]))
        self.revenue_replaced += int(block.revenue_replaced.sum())
        self.revenue_before += float(block.revenue_before[block.revenue_replaced].sum())
        self.revenue_after += float(np.nansum(block.revenue_after[block.revenue_replaced]))
        in_file = block.given.any(axis=1)
        covered = slice(span.start - block.first_period, span.stop - block.first_period)
        standing = (np.nan_to_num(after) != 0) & ~block.given[:, :width]
        self.unmentioned += int(standing[:, covered].sum())
        self.absent_sellers += int((~in_file & (before[:, -1:] > 0).any(axis=1)).sum())
        own = corrections[np.isin(corrections[:, 0], block.series_ids)]
        own = own[(own[:, 1] >= block.first_period) & (own[:, 1] < block.first_period + width)]
        rows = np.searchsorted(block.series_ids, own[:, 0])
        self.corrected += int(replaced[rows, own[:, 1] - block.first_period].sum())
        totals = np.nansum(before[in_file], axis=0)
        self.first_period = block.first_period
        self.stored_totals = totals if self.stored_totals is None else self.stored_totals + totals


def preview_sales(portfolio: Portfolio, sales: Sales, *, zero_the_rest: bool) -> Preview:
    ids = sales.series_ids(portfolio)
    stored, tally = stored_span(portfolio), Tally()
    corrections = Correction.objects.filter(series__portfolio_id=portfolio.pk or 0)
    corrected = np.array(corrections.values_list("series", "period"), np.int64).reshape(-1, 2)
    everyone = np.union1d(index_of(portfolio).series_ids, ids)
    for block in merged(portfolio, everyone, sales.cells(ids), zero_the_rest=zero_the_rest):
        tally.add(block, sales.span, corrected)
    new_series = int((ids < 0).sum())
    preview = Preview(grain=portfolio.grain, periods=sales.span)
    preview.figures = [
        (Message("Series"), len(sales.keys)),
        (Message("Total quantity"), sales.frame["quantity"].sum()),
    ]
    if "revenue" in sales.frame:
        preview.add_revenue(sales.frame["revenue"].sum(), sales.currency or portfolio.currency)
    if stored:
        preview.figures += [
            (Message("New series"), new_series),
            (Message("Values replaced"), tally.replaced),
        ]
        _describe_periods(preview, portfolio, stored, sales.span, tally)
        _describe_changes(preview, tally)
        _draw_stored(preview, stored, sales.span, tally)
    if stored and new_series == len(ids):
        preview.warnings.append(
            Message(
                "None of this file's series is in the portfolio yet. Check that the product and "
                "site come from the same columns as before."
            )
        )
    preview.lines.append(Line("actual", Message("In the file"), sales.span.start, _totals(sales)))
    preview.idle_switches = [] if tally.unmentioned else ["zero_the_rest"]
    _list_newcomers(preview, sales)
    return preview


def _describe_periods(
    preview: Preview, portfolio: Portfolio, stored: range, span: range, tally: Tally
) -> None:
    grain = portfolio.grain
    if gap := range(stored.stop, span.start) or range(span.stop, stored.start):
        preview.warnings.append(
            Message(
                "No file covers %(first)s to %(last)s. Those sales stay unknown until one does.",
                first=grain.start_of(gap[0]),
                last=grain.end_of(gap[-1]),
            )
        )
    if span.stop > stored.stop:
        preview.notes.append(
            Message(
                "History will run to %(new)s instead of %(old)s.",
                new=grain.end_of(span[-1]),
                old=grain.end_of(stored[-1]),
            )
        )
        if tally.absent_sellers:
            preview.warnings.append(
                counted(
                    "%(count)s series that sold in the last period is not in this file. It counts "
                    "as selling nothing in the new periods, until another file says otherwise.",
                    "%(count)s series that sold in the last period are not in this file. They "
                    "count "
                    "as selling nothing in the new periods, until another file says otherwise.",
                    tally.absent_sellers,
                )
            )
    elif not tally.changed:
        preview.notes.append(
            Message("The portfolio already has these sales. Nothing will change in its history.")
        )


def _describe_changes(preview: Preview, tally: Tally) -> None:
    if tally.replaced:
        preview.warnings.append(
            counted(
                "%(count)s stored value will be replaced: %(before)s becomes %(after)s.",
                "%(count)s stored values will be replaced: their sum of %(before)s becomes "
                "%(after)s.",
                tally.replaced,
                before=tally.replaced_before,
                after=tally.replaced_after,
            )
        )
    if tally.revenue_replaced:
        preview.warnings.append(
            Message(
                "Stored revenue of %(before)s will be replaced, and becomes %(after)s.",
                before=tally.revenue_before,
                after=tally.revenue_after,
            )
        )
    if tally.corrected:
        preview.warnings.append(
            counted(
                "%(count)s replaced value has a correction, which stays. Review it under Cleaning.",
                "%(count)s replaced values have corrections, which stay. Review them under "
                "Cleaning.",
                tally.corrected,
            )
        )
    if tally.unmentioned:
        preview.notes.append(
            counted(
                "%(count)s stored value in these periods is not in the file, and stays as it is.",
                "%(count)s stored values in these periods are not in the file, and stay as they "
                "are.",
                tally.unmentioned,
            )
        )


def _draw_stored(preview: Preview, stored: range, span: range, tally: Tally) -> None:
    if tally.stored_totals is not None and tally.stored_totals.any():
        first = max(stored.start, min(span.start, stored.stop) - 36)
        values = tally.stored_totals[first - tally.first_period :]
        preview.lines.append(Line("last_year", Message("Stored now, same series"), first, values))


def _totals(sales: Sales) -> Floats:
    by_period = sales.frame.groupby("period")["quantity"].sum(min_count=1)
    return np.asarray(by_period.reindex(sales.span, fill_value=0.0))


def _list_newcomers(preview: Preview, sales: Sales) -> None:
    known = {}
    for name in sales.dimensions:
        codes = sales.codes(name)
        known[name] = ids_by_code(DIMENSION_NAMED[name].model, codes)
        preview.lists.append(
            (NEW_MEMBERS[name], [code for code in codes if code not in known[name]])
        )
    units = {
        unit
        for ids in in_batches(list(known["product"].values()))
        for unit in Product.objects.filter(pk__in=ids)
        .order_by()
        .values_list("unit", flat=True)
        .distinct()
    } - {""}
    if len(units) > 1:
        preview.notes.append(
            Message(
                "The products have different units (%(units)s), so the total and the chart only "
                "serve to check against the file.",
                units=sorted(units),
            )
        )
