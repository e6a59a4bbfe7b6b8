"""The plan under discussion: the consensus with the meeting's decisions applied in order.

Nothing but the decisions is stored. Undoing one replays the others without it, so each number
that the meeting named stays true.
"""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from functools import cached_property
from itertools import repeat

import numpy as np

from adjustments.consensus.arithmetic.rounding import MOST_DECIMALS, round_to, split
from adjustments.meeting.arithmetic.moves import Move, Start
from planning.arrays import Floats, Ints, Mask
from planning.text import Message, Refusal

NOBODY = -1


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
        # By position: the demand in a move's cells just before it and just after it.
        self.shifts: dict[int, tuple[float, float]] = {}
        self.unconstrained = start.rounded("consensus").copy()
        # For each cell, the position of the move that decided it, and the plan that a lock holds.
        self.holders = np.full(self.unconstrained.shape, NOBODY, dtype=np.int32)
        self.locked_at = np.full(self.unconstrained.shape, np.nan)
        # The cells that a decision of this cycle has reached, and those that a carried one has.
        self.decided, self.carried = np.zeros((2, *self.unconstrained.shape), dtype=bool)
        self._cap_positions: list[int] = []
        for move in moves:
            self.apply(move)
        self.plan = self._capped()

    def after(self, *moves: Move) -> Draft:
        with self.extended() as draft:
            for move in moves:
                draft.apply(move)
        return draft

    @contextmanager
    def extended(self) -> Iterator[Draft]:
        """A copy to `apply` moves to. Its `plan` is worked out once, at the end."""
        draft = copy(self)
        vars(draft).pop("digest", None)
        for name, part in vars(self).items():
            if name != "plan" and isinstance(part, np.ndarray | list | dict):
                setattr(draft, name, part.copy())
        yield draft
        draft.plan = draft._capped()

    @cached_property
    def digest(self) -> bytes:
        return b"".join(
            hashlib.sha256(one.tobytes()).digest() for one in (self.plan, self.unconstrained)
        )

    def standing(self) -> list[float]:
        """For each move, the share of what it decided that no later move has overruled."""
        shares, caps = [1.0] * len(self.moves), Counter(at for at, _, _ in self._caps())
        replaced, unlocked = np.zeros((2, *self.plan.shape), dtype=bool)
        for at, move in reversed(list(enumerate(self.moves))):
            if at in self.unmet:
                continue
            if move.caps:
                shares[at] = caps[at] / len(move.caps)
            elif move.kind == "unlock":
                unlocked[move.cells] = True
            elif move.kind == "lock":
                shares[at] = float((~unlocked[move.cells][self._reached[at]]).mean())
            elif move.kind != "cap":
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
        replaced, unlocked = np.zeros((2, *self.plan.shape), dtype=bool)
        for at, move in reversed(list(enumerate(self.moves))):
            if move.kind in ("lock", "unlock"):
                found[at][move.columns] = (self._reached[at] & ~unlocked[move.cells]).any(axis=0)
                unlocked[move.cells] |= move.kind == "unlock"
            elif move.kind != "cap":
                found[at][move.columns] = (self._reached[at] & ~replaced[move.cells]).any(axis=0)
                if move.kind != "percent":
                    replaced[move.cells] |= self._reached[at]
        return found

    def is_decided(self, cells: tuple[Ints, slice]) -> bool:
        return bool((self.decided[cells] | self.carried[cells]).any())

    def locked(self, move: Move) -> Mask:
        return ~np.isnan(self.locked_at[move.cells])

    def left_alone(self, move: Move) -> Mask:
        """The move's cells that are locked, or decided for a narrower or a crossing scope.

        A decision on the same scope or a wider one gives way, or nothing could be refined. A
        percentage per series names no total, so a crossing decision gives way to it too.
        """
        locked = self.locked(move)
        if move.kind == "unlock":
            return ~locked
        if move.kind in ("cap", "lock", "release") or len(move.rows) == 1:
            return locked
        holders = self.holders[move.cells]
        # One more than there are moves, for NOBODY to index.
        stands = np.zeros(len(self.moves) + 1, dtype=bool)
        stands[holders] = True
        stands[NOBODY] = False
        for at in np.flatnonzero(stands).tolist():
            earlier = self.moves[at]
            if move.per_series:
                is_fewer = len(earlier.rows) < len(move.rows)
                stands[at] = is_fewer and (len(earlier.rows) == 1 or move.covers(earlier))
            else:
                stands[at] = not earlier.covers(move)
        return locked | stands[holders]

    def apply(self, move: Move) -> None:
        """Only for a draft that is being made or `extended`. A refusal changes nothing."""
        free = ~self.left_alone(move)
        try:
            free = self._change(move, free)
        except Refusal as refusal:
            if not move.is_lenient:
                raise
            self.unmet[len(self.moves)], free = refusal.message, np.zeros_like(free)
        if move.kind == "release":
            self.decided[move.cells] &= ~free
            self.carried[move.cells] &= ~free
        elif move.kind != "cap":
            (self.carried if move.is_carried else self.decided)[move.cells] |= free
        self.moves.append(move)
        self._reached.append(free)

    def _change(self, move: Move, free: Mask) -> Mask:
        """Returns the cells that the move reached. A refusal comes before any change."""
        if not len(move.rows):
            raise Refusal("This cycle has no series in that scope.")
        if not free.any() and move.kind == "unlock":
            raise Refusal("Nothing is locked here.")
        if not free.any():
            raise Refusal("Every series here is already decided or locked in these periods.")
        if move.kept is not None:
            free = free & ~np.isnan(move.kept)
            if not free.any():
                raise Refusal("The last plan has no numbers for these series and periods.")
        if move.kind == "cap":
            self._require_one_unit(move)
            self._cap_positions.append(len(self.moves))
        elif move.kind == "unlock":
            self.locked_at[move.cells] = np.nan
        elif move.kind == "lock" and move.kept is None:
            self.locked_at[move.cells] = self._planned(move)
        else:
            block = self._decided(move, free)
            before = self.unconstrained[move.cells].sum()
            self.shifts[len(self.moves)] = float(before), float(block.sum())
            self.unconstrained[move.cells] = block
            if move.kind == "lock":
                self.locked_at[move.cells] = np.where(free, block, self.locked_at[move.cells])
            elif not move.per_series:
                holder = NOBODY if move.kind == "release" else len(self.moves)
                self.holders[move.cells] = np.where(free, holder, self.holders[move.cells])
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
            name = "consensus" if move.kind == "release" else move.kind
            block[free] = self.start.rounded(name)[move.cells][free]
        return block

    def _scale(self, move: Move, block: Floats, free: Mask) -> None:
        if not (block[free] if move.per_series else block).any():
            raise Refusal("A percentage of zero is zero. Type a number instead.", on="value")
        units = self.start.units[move.rows]
        for unit in np.unique(units[free.any(axis=1)]):
            own = units == unit
            part = block[own]
            total = part.sum() * (1 + move.value / 100)
            if move.per_series:
                total = part.sum() + part[free[own]].sum() * move.value / 100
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
        if wanted < 0 and self._cap_positions:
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
        weights = block[free]
        if not weights.any():
            weights = _spread(self.start.past_sales[rows], free)
        block[free] = split(rest, weights if weights.any() else np.ones(len(weights)), decimals)

    def _planned(self, move: Move) -> Floats:
        """The plan of the move's cells. Only a cap on any of them needs the whole plan."""
        for at, span, _ in self._caps():
            overlaps = span.start < move.columns.stop and move.columns.start < span.stop
            if overlaps and np.isin(move.rows, self.moves[at].rows).any():
                return self._capped()[move.cells]
        locked_at = self.locked_at[move.cells]
        return np.where(np.isnan(locked_at), self.unconstrained[move.cells], locked_at)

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
        for at in self._cap_positions:
            move = self.moves[at]
            for span, limit in move.caps:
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


def _spread(by_row: np.ndarray, cells: Mask) -> np.ndarray:
    return np.repeat(by_row, cells.sum(axis=1))
