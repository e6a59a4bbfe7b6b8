"""What every sheet has: numbers by series and period, lines to set beside them, and open cells."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self
from uuid import UUID

import numpy as np
from django.utils.translation import gettext_lazy as _

from adjustments.cycles.baseline import rows_in
from adjustments.cycles.models import Cycle
from adjustments.meeting.models import Comment
from adjustments.plans.models import Plan
from adjustments.worksheet.edits import Clash, Edit, Kind, Preview
from planning.accounts.models import User
from planning.arrays import Floats, Ints, Mask
from planning.caching import cached
from planning.catalogue.scope import Scope
from planning.history.selectors import cached_history
from planning.history.totals import sales_by_series
from planning.portfolios.index import SeriesIndex
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import MONEY, Prices, Slice
from planning.text import Message, Refusal, counted
from planning.web.numbers import format_percent

# A change to a total is pointed out when it falls this many times harder on what is free to move.
_MUCH_HARDER = 1.5


@dataclass(frozen=True, eq=False)
class Layer:
    """Series by periods, with zero for what is unknown. `known` is None where all is known."""

    periods: range
    values: Floats
    known: Mask | None = None

    @classmethod
    def of(cls, periods: range, values: Floats) -> Self:
        unknown = np.isnan(values)
        if not unknown.any():
            return cls(periods, values)
        return cls(periods, np.where(unknown, 0, values), ~unknown)


@dataclass(frozen=True, eq=False)
class Cell:
    """The part of an edit's cell that can change, and the number that the rest of it adds."""

    rows: Ints
    periods: range
    columns: slice
    # Prices, or ones.
    weights: Floats
    fixed: float

    def total(self, values: Floats) -> float:
        return self.fixed + float((values[self.rows, self.columns] * self.weights).sum())


class Sheet:
    """Read-only. Subclasses that take typing give `open_periods`, `preview`, `save` and `undo`."""

    # What the API calls it.
    kind: str
    label: Any = _("Plan")
    role = "plan"
    # The names of the lines that this reader may see, and of those shown at first.
    lines: Sequence[str] = ()
    first_lines: Sequence[str] = ("baseline", "last_year")
    cycle: Cycle | None = None
    # The plan to show as the last one, if not that of the cycle before.
    against: Plan | None = None
    open_periods = range(0)
    why_closed: Any = _("Nothing can be typed here.")
    # Shows the plan even where sales have since come in.
    is_pinned = False
    shows_alerts = False
    # Its cells are empty until they are typed in.
    is_blind = False

    def __init__(
        self, user: User, portfolio: Portfolio, index: SeriesIndex, periods: range, prices: Prices
    ) -> None:
        self.user, self.portfolio, self.index = user, portfolio, index
        self.periods, self.prices = periods, prices
        self.visible = np.ones(len(index), dtype=bool)

    @cached_property
    def saved(self) -> Preview:
        raise NotImplementedError

    @cached_property
    def comments(self) -> list[Comment]:
        """The cycle's, for those who may read how its numbers came about."""
        if self.cycle is None or "consensus" not in self.lines:
            return []
        return list(self.cycle.comments.select_related("author"))

    def forecast(self, name: str) -> Floats:
        """The baseline, the consensus or a scenario, if it is among `lines`."""
        raise NotImplementedError

    def preview(self, edits: Sequence[Edit]) -> Preview:
        faults = dict.fromkeys(range(len(edits)), Message("%(cause)s", cause=self.why_closed))
        return Preview(self.saved.values, self.saved.marks, faults)

    def save(self, edits: Sequence[Edit], reason: str, options: Mapping[str, Any]) -> UUID | None:
        """All or nothing. Returns what `undo` takes, if anything new was stored."""
        raise Refusal("%(cause)s", cause=self.why_closed)

    def undo(self, batch: UUID) -> None:
        raise Refusal("%(cause)s", cause=self.why_closed)

    def last_changed_by(self, cell: Cell) -> str:
        return ""

    @property
    def sold_through(self) -> int:
        last = self.portfolio.last_period
        return self.periods.start - 1 if self.is_pinned or last is None else last

    @cached_property
    def is_all_visible(self) -> bool:
        return bool(self.visible.all())

    def rows(self, scope: Scope) -> Ints:
        rows = rows_in(self.index, scope)
        return rows if self.is_all_visible else rows[self.visible[rows]]

    def columns(self, periods: range) -> slice:
        own = overlap(periods, self.periods)
        return slice(own.start - self.periods.start, own.stop - self.periods.start)

    def sales(self, periods: range, in_money: bool) -> Layer:
        prices = self.prices if in_money else None
        return _sales(self.portfolio, self.portfolio.history_stamp, self.index, periods, prices)

    def worth(self, values: Floats, in_money: bool, name: str = "") -> Floats:
        """Quantities over the sheet's periods, in the measure. What has no price counts nothing."""
        if not in_money:
            return values
        return values * _prices(self.prices, "baseline" if name == "baseline" else "planned")

    def try_each(
        self,
        edits: Sequence[Edit],
        preview: Preview,
        apply: Callable[[Edit, Cell], Message | None],
    ) -> dict[int, Cell]:
        """Apply the edits that can be. `preview` holds the running values, and takes remarks."""
        cells = {}
        for at, edit in enumerate(edits):
            try:
                cell = self.cell_of(edit)
                now, note = cell.total(self.saved.values), apply(edit, cell)
            except Refusal as refusal:
                preview.faults[at] = refusal.message
                continue
            cells[at] = cell
            if note:
                preview.notes[at] = note
            if edit.seen is not None and not _is_same(edit.seen, now):
                typed = cell.total(preview.values)
                preview.clashes[at] = Clash(edit.seen, now, typed, self.last_changed_by(cell))
        return cells

    def cell_of(self, edit: Edit) -> Cell:
        if edit.fault:
            raise Refusal(edit.fault)
        rows, periods = self.rows(edit.scope), overlap(edit.periods, self.open_periods)
        if not len(rows):
            raise Refusal("There is no such row in your worksheet.")
        if not periods and edit.periods.stop <= self.sold_through + 1:
            raise Refusal("This period is closed: its sales are in.")
        is_far_back = edit.periods.start < self.portfolio.grain.year_before(self.sold_through)
        if not periods or is_far_back or edit.periods.stop > self.periods.stop:
            raise Refusal("This period is not open to judgment.")
        if edit.kind == Kind.PERCENT and edit.value < -100:
            raise Refusal("A plan cannot fall by more than 100%%.")
        is_quantity = edit.kind in (Kind.NUMBER, Kind.ADD) and not edit.in_money
        if is_quantity and self.index.unit(rows) is None:
            raise Refusal(
                "These products are counted in different units, which cannot be added. "
                "Use a percentage, or decide for a narrower group."
            )
        fixed, columns = 0.0, self.columns(periods)
        if periods != edit.periods:
            sold = range(edit.periods.start, self.sold_through + 1)
            if sold:
                fixed += self.sales(sold, edit.in_money).values[rows].sum()
            for period in overlap(edit.periods, range(self.sold_through + 1, self.periods.stop)):
                if period not in periods:
                    at = self.columns(range(period, period + 1))
                    fixed += (self.saved.values[rows, at] * self._weights(edit, rows, at)).sum()
        return Cell(rows, periods, columns, self._weights(edit, rows, columns), float(fixed))

    def _weights(self, edit: Edit, rows: Ints, columns: slice) -> Floats:
        return _prices(self.prices, "planned")[rows, columns] if edit.in_money else np.ones(1)


def share_of(edit: Edit, cell: Cell, block: Floats, free: Mask) -> tuple[float, float]:
    """What the free cells of the block come to now, and must come to, in the edit's measure."""
    worth = block * cell.weights
    now = float(worth[free].sum())
    if edit.kind == Kind.PERCENT:
        return now, now * (1 + edit.value / 100)
    kept = cell.fixed + float(worth[~free].sum())
    total = edit.value if edit.kind == Kind.NUMBER else kept + now + edit.value
    if math.isnan(total - kept):
        raise Refusal("There is no number here to change yet. Type a quantity.")
    if total < 0:
        raise Refusal("A quantity cannot be below zero.")
    if total < kept - 1e-6:
        raise Refusal(
            "What is already sold, decided or locked here adds up to %(kept)s, "
            "which is more than %(total)s.",
            kept=kept,
            total=total,
        )
    return now, max(total - kept, 0)


def burden(before: Floats, after: Floats, free: Mask) -> Message | None:
    """What it means for the rest of a cell that some of its series stayed as they were."""
    if free.all() or not before[free].sum() > 0:
        return None
    count = int((~free).any(axis=1).sum())
    moved = float(after[free].sum() - before[free].sum())
    rest, whole = (format_percent(moved / one.sum(), signed=True) for one in (before[free], before))
    if before.sum() < _MUCH_HARDER * before[free].sum():
        return counted(
            "%(count)s series is decided or locked, and stays as it is.",
            "%(count)s series are decided or locked, and stay as they are.",
            count,
        )
    return counted(
        "%(count)s series is decided or locked, so the others move by %(rest)s "
        "and the total by %(whole)s.",
        "%(count)s series are decided or locked, so the others move by %(rest)s "
        "and the total by %(whole)s.",
        count,
        rest=rest,
        whole=whole,
    )


def overlap(one: range, other: range) -> range:
    start = max(one.start, other.start)
    return range(start, max(min(one.stop, other.stop), start))


def _is_same(seen: float, now: float) -> bool:
    both_empty = math.isnan(seen) and math.isnan(now)
    return both_empty or math.isclose(seen, now, rel_tol=1e-10, abs_tol=1e-6)


@cached
def _sales(
    portfolio: Portfolio, _stamp: UUID, index: SeriesIndex, periods: range, prices: Prices | None
) -> Layer:
    if prices is None:
        sold = cached_history(portfolio, index.series_ids).window(periods.start, len(periods))
    else:
        sold = sales_by_series(portfolio, Slice(index, Scope(), prices, MONEY), periods)
    return Layer.of(periods, sold)


@cached
def _prices(prices: Prices, name: str) -> Floats:
    own: Floats = getattr(prices, name)
    return np.nan_to_num(own) if np.isnan(own).any() else own
