"""The plan under discussion: the consensus with the meeting's decisions applied in order.

Nothing but the decisions is stored. Undoing one replays the others without it, so each number
that the meeting named stays true.
"""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import repeat

import numpy as np

from adjustments.meeting.arithmetic.rounding import MOST_DECIMALS, round_forecast, round_to, split
from planning.arrays import Floats, Ints, Mask
from planning.text import Message, Refusal

NOBODY = -1


@dataclass(frozen=True, eq=False)
class Start:
    """What decisions work on. `forecasts` holds the consensus, the baseline and both scenarios."""

    forecasts: Mapping[str, Floats]
    past_sales: Floats
    decimals: Ints
    units: np.ndarray
    _rounded: dict[str, Floats] = field(default_factory=dict)

    def rounded(self, name: str) -> Floats:
        if name not in self._rounded:
            self._rounded[name] = round_forecast(self.forecasts[name], self.decimals)
        return self._rounded[name]


@dataclass(frozen=True, eq=False)
class Move:
    """A decision as rows and columns. `kind` is the decision's."""

    kind: str
    rows: Ints
    columns: slice
    value: float = 0
    per_period: bool = False
    # For a cap or a number that differs by period; None where there is no cap.
    limits: Sequence[float | None] = ()
    # An earlier plan's quantities for its cells, to keep or to lock at; NaN where it has none.
    kept: Floats | None = None
    # Nobody saw its effect on these numbers, so where it cannot be met it is noted, not refused.
    is_lenient: bool = False

    @property
    def cells(self) -> tuple[Ints, slice]:
        return self.rows, self.columns

    @property
    def spans(self) -> list[slice]:
        """The parts of its block of cells that `value` applies to."""
        count = self.columns.stop - self.columns.start
        return [slice(at, at + 1) for at in range(count)] if self.per_period else [slice(None)]

    @property
    def caps(self) -> list[tuple[slice, float]]:
        """Each limit that it sets, with the plan's columns that the limit is for."""
        if self.kind != "cap":
            return []
        first, stop = self.columns.start, self.columns.stop
        spans = (
            [slice(at, at + 1) for at in range(first, stop)] if self.per_period else [self.columns]
        )
        limits = zip(spans, self.limits or repeat(self.value), strict=False)
        return [(span, limit) for span, limit in limits if limit is not None]


class Draft:
    """`unconstrained` is the demand that the meeting expects, and `plan` what caps leave of it."""

    def __init__(self, start: Start, moves: Iterable[Move] = ()) -> None:
        self.start = start
        self.moves: list[Move] = []
        # For each move, which of its cells it was free to change.
        self._reached: list[Mask] = []
        # By position: why a lenient move had no effect, and what a number came to in each period.
        self.unmet: dict[int, Message] = {}
        self.period_totals: dict[int, Floats] = {}
        self.unconstrained = start.rounded("consensus").copy()
        # For each cell, the position of the move that decided it, and the plan that a lock holds.
        self.holders = np.full(self.unconstrained.shape, NOBODY, dtype=np.int32)
        self.locked_at = np.full(self.unconstrained.shape, np.nan)
        for move in moves:
            self._apply(move)
        self.plan = self._capped()

    def after(self, move: Move) -> Draft:
        draft = copy(self)
        vars(draft).pop("digest", None)
        draft.moves, draft._reached = list(self.moves), list(self._reached)
        draft.unmet, draft.period_totals = dict(self.unmet), dict(self.period_totals)
        draft.unconstrained = self.unconstrained.copy()
        draft.holders, draft.locked_at = self.holders.copy(), self.locked_at.copy()
        draft._apply(move)
        draft.plan = draft._capped()
        return draft

    @cached_property
    def digest(self) -> bytes:
        return b"".join(
            hashlib.sha256(one.tobytes()).digest() for one in (self.plan, self.unconstrained)
        )

    def standing(self) -> list[float]:
        """For each move, the share of what it decided that no later move has overruled."""
        shares, caps = [1.0] * len(self.moves), Counter(at for at, _, _ in self._caps())
        replaced = np.zeros(self.plan.shape, dtype=bool)
        for at, move in reversed(list(enumerate(self.moves))):
            if at in self.unmet:
                continue
            if move.caps:
                shares[at] = caps[at] / len(move.caps)
            elif move.kind not in ("cap", "lock"):
                shares[at] = float((~replaced[move.cells][self._reached[at]]).mean())
                # A percentage builds on what was decided before it.
                if move.kind != "percent":
                    replaced[move.cells] |= self._reached[at]
        return shares

    def standing_columns(self) -> list[Mask]:
        """For each move, the columns in which some of what it decided still stands."""
        found = [np.zeros(self.plan.shape[1], dtype=bool) for _ in self.moves]
        for at, span, _ in self._caps():
            found[at][span] = True
        replaced = np.zeros(self.plan.shape, dtype=bool)
        for at, move in reversed(list(enumerate(self.moves))):
            if move.kind == "lock":
                found[at][move.columns] = self._reached[at].any(axis=0)
            elif move.kind != "cap":
                found[at][move.columns] = (self._reached[at] & ~replaced[move.cells]).any(axis=0)
                if move.kind != "percent":
                    replaced[move.cells] |= self._reached[at]
        return found

    def is_decided(self, cells: tuple[Ints, slice]) -> bool:
        return bool((self.holders[cells] != NOBODY).any())

    def locked(self, move: Move) -> Mask:
        return ~np.isnan(self.locked_at[move.cells])

    def left_alone(self, move: Move) -> Mask:
        """The move's cells that are locked, or decided for a narrower or a crossing scope.

        A decision on the same scope or a wider one gives way, or nothing could be refined.
        """
        if move.kind in ("cap", "lock"):
            return self.locked(move)
        holders = self.holders[move.cells]
        earlier = np.unique(holders[holders != NOBODY]).tolist()
        standing = [at for at in earlier if not _covers(self.moves[at], move)]
        return self.locked(move) | np.isin(holders, standing)

    def _apply(self, move: Move) -> None:
        free = ~self.left_alone(move)
        try:
            free = self._change(move, free)
        except Refusal as refusal:
            if not move.is_lenient:
                raise
            self.unmet[len(self.moves)], free = refusal.message, np.zeros_like(free)
        self.moves.append(move)
        self._reached.append(free)

    def _change(self, move: Move, free: Mask) -> Mask:
        """Returns the cells that the move reached. A refusal comes before any change."""
        if not len(move.rows):
            raise Refusal("This cycle has no series in that scope.")
        if not free.any():
            raise Refusal("Every series here is already decided or locked in these periods.")
        if move.kept is not None:
            free = free & ~np.isnan(move.kept)
            if not free.any():
                raise Refusal("The last plan has no numbers for these series and periods.")
        if move.kind == "cap":
            self._require_one_unit(move)
        elif move.kind == "lock" and move.kept is None:
            self.locked_at[move.cells] = self._capped()[move.cells]
        else:
            self.unconstrained[move.cells] = block = self._decided(move, free)
            if move.kind == "lock":
                self.locked_at[move.cells] = np.where(free, block, self.locked_at[move.cells])
            else:
                self.holders[move.cells] = np.where(free, len(self.moves), self.holders[move.cells])
            if move.kind == "number":
                self.period_totals[len(self.moves)] = block.sum(axis=0)
        return free

    def _decided(self, move: Move, free: Mask) -> Floats:
        block = self.unconstrained[move.cells]
        if move.kept is not None:
            block[free] = move.kept[free]
        elif move.kind == "number":
            self._require_one_unit(move)
            for span, total in zip(move.spans, move.limits or repeat(move.value), strict=False):
                cells = block[:, span], free[:, span]
                self._set_total(move.rows, *cells, total or 0, exact=not move.is_lenient)
        elif move.kind == "percent":
            self._scale(move, block, free)
        else:
            block[free] = self.start.rounded(move.kind)[move.cells][free]
        return block

    def _scale(self, move: Move, block: Floats, free: Mask) -> None:
        if not block.any():
            raise Refusal("A percentage of zero is zero. Type a number instead.", on="value")
        units = self.start.units[move.rows]
        for unit in np.unique(units[free.any(axis=1)]):
            own = units == unit
            part = block[own]
            total = part.sum() * (1 + move.value / 100)
            self._set_total(move.rows[own], part, free[own], total, exact=False)
            block[own] = part

    def _set_total(
        self, rows: Ints, block: Floats, free: Mask, total: float, *, exact: bool
    ) -> None:
        """Change the free cells of `block` so that the whole of it adds up to `total`."""
        kept = float(block[~free].sum())
        wanted = round_to(total - kept, MOST_DECIMALS)
        if not free.any():
            if wanted:
                raise Refusal(
                    "Every series here is already decided or locked in one of these periods."
                )
            return
        if wanted < 0 and any(move.kind == "cap" for move in self.moves):
            raise Refusal(
                "A number sets demand before caps. Before caps, series that are already decided or "
                "locked add up to %(kept)s, which is more than %(total)s.",
                on="value",
                kept=kept,
                total=total,
            )
        if wanted < 0:
            raise Refusal(
                "Series that are already decided or locked add up to %(kept)s, "
                "which is more than %(total)s.",
                on="value",
                kept=kept,
                total=total,
            )
        decimals = _spread(self.start.decimals[rows], free)
        rest = round_to(wanted, int(decimals.max()))
        if exact and abs(rest - wanted) > 1e-7 + 1e-15 * total:
            raise Refusal(
                "These products are not planned that finely. The nearest number is %(nearest)s.",
                on="value",
                nearest=kept + rest,
            )
        choices = (block[free], _spread(self.start.past_sales[rows], free), np.ones(len(decimals)))
        block[free] = split(rest, next(one for one in choices if one.any()), decimals)

    def _capped(self) -> Floats:
        plan = np.where(np.isnan(self.locked_at), self.unconstrained, self.locked_at)
        for at, span, limit in self._caps():
            move = self.moves[at]
            block, free = plan[move.rows, span], np.isnan(self.locked_at[move.rows, span])
            # Locks that already pass a lenient cap leave the rest nothing.
            least = float(block[~free].sum()) if move.is_lenient else 0
            self._cut(move.rows, block, free, max(limit, least))
            plan[move.rows, span] = block
        return plan

    def _caps(self) -> list[tuple[int, slice, float]]:
        """Those in force, with their moves' positions. The last on the same cells stands."""
        caps: dict[tuple[bytes, int, int], tuple[int, slice, float]] = {}
        for at, move in enumerate(self.moves):
            for span, limit in () if at in self.unmet else move.caps:
                cells = move.rows.tobytes(), span.start, span.stop
                caps.pop(cells, None)
                caps[cells] = at, span, limit
        return list(caps.values())

    def _cut(self, rows: Ints, block: Floats, free: Mask, limit: float) -> None:
        if round_to(block.sum() - limit, MOST_DECIMALS) <= 0:
            return
        kept = float(block[~free].sum())
        room = round_to(limit - kept, MOST_DECIMALS)
        if room < 0:
            raise Refusal(
                "Locked series add up to %(kept)s, which is more than the cap of %(cap)s.",
                on="value",
                kept=kept,
                cap=limit,
            )
        decimals = _spread(self.start.decimals[rows], free)
        scale = 10.0 ** decimals.max()
        room = np.floor(round(room * scale, MOST_DECIMALS)) / scale
        block[free] = np.minimum(block[free], split(room, block[free], decimals))

    def _require_one_unit(self, move: Move) -> None:
        units = self.start.units[move.rows]
        if (units != units[0]).any():
            raise Refusal(
                "These products are counted in different units, which cannot be added. "
                "Use a percentage, or decide for a narrower group.",
                on="value",
            )


def _covers(wider: Move, move: Move) -> bool:
    return len(wider.rows) >= len(move.rows) and bool(np.isin(move.rows, wider.rows).all())


def _spread(by_row: np.ndarray, cells: Mask) -> np.ndarray:
    return np.repeat(by_row, cells.sum(axis=1))
