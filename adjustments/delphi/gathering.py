"""Turns a round's estimates into the arrays that the arithmetic takes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.db.models import QuerySet

from adjustments.consensus.arithmetic.answers import DIRECT, EFFECT, RANGE, Answers, join_groups
from adjustments.cycles.baseline import CycleBaseline, asked_series, baseline_for
from adjustments.estimates.answers import Kind
from adjustments.estimates.models import Estimate
from adjustments.factors.selectors import asked_scopes
from adjustments.panel.models import Panelist, Seat
from adjustments.rounds.models import Round
from planning.arrays import Ints
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope

ScopeIds = tuple[int | None, ...]
_NO_ROWS = np.empty(0, dtype=np.int64)
_COLUMNS = (
    *("pk", "expert_id", "key", "kind", "factor_scope_id", "period", "in_units"),
    *("low", "value", "high", *LEVELS),
)


class Gathering:
    """`answers`, and the scope of each of its groups."""

    def __init__(
        self, round: Round, panel: Sequence[Panelist], seats: Sequence[Seat], *, blind: bool = False
    ) -> None:
        cycle = round.cycle
        self.cycle_baseline: CycleBaseline = baseline_for(cycle)
        self._group_of: dict[ScopeIds, int] = {}
        self._rows: list[Ints] = []
        covers = [self.cycle_baseline.index.covered_by(panelist.coverage) for panelist in panel]
        self._covers = np.array(covers, dtype=bool).reshape(
            len(panel), len(self.cycle_baseline.series_ids)
        )
        self._expert_of = {panelist.expert_id: at for at, panelist in enumerate(panel)}
        effects = []
        for one in asked_scopes(cycle):
            columns = self.cycle_baseline.columns(one.factor.open_periods)
            group = self._group(tuple(vars(one.scope).values()))
            effects.append((one.pk, one.factor_id, group, columns.start, columns.stop))
        self._effect_of = {one[0]: (at, self._rows[one[2]]) for at, one in enumerate(effects)}
        estimates = Estimate.objects.filter(round=round)
        ranges, directs, rests = self._sort(
            estimates.filter(is_blind=True) if blind else estimates.current()
        )
        self.answers = Answers(
            np.array([seat.weight for seat in seats], dtype=np.float64),
            self._covers,
            asked_series(cycle),
            rests,
            *join_groups(self._rows),
            effects=np.array(effects, dtype=EFFECT),
            ranges=np.array(ranges, dtype=RANGE),
            directs=np.array(directs, dtype=DIRECT),
        )
        self.scopes = [Scope(*ids) for ids in self._group_of]

    def _sort(self, estimates: QuerySet[Estimate]) -> tuple[list[Any], list[Any], Ints]:
        """Leaves out what no longer counts: a dropped factor, or a territory taken away."""
        latest = {row[1:3]: row for row in estimates.order_by("pk").values_list(*_COLUMNS)}
        ranges, directs = [], []
        rests = np.zeros(len(self._covers), dtype=np.int64)
        is_own: dict[tuple[int, int], bool] = {}
        for row in latest.values():
            pk, expert_id, _, kind, factor_scope, period, in_units, low, value, high = row[:10]
            expert = self._expert_of.get(expert_id)
            if expert is None or kind == Kind.PASS:
                continue
            if factor_scope is not None:
                effect, rows = self._effect_of.get(factor_scope, (0, _NO_ROWS))
                if self._covers[expert, rows].any():
                    scale = 1 if in_units else 100
                    ranges.append((pk, expert, effect, in_units, low / scale, high / scale))
            elif period is None:
                rests[expert] = pk
            else:
                place = expert, self._group(row[10:])
                if place not in is_own:
                    rows = self._rows[place[1]]
                    is_own[place] = len(rows) > 0 and bool(self._covers[expert, rows].all())
                if is_own[place]:
                    directs.append(
                        (pk, *place, period - self.cycle_baseline.periods.start, low, value, high)
                    )
        return ranges, directs, rests

    def _group(self, ids: ScopeIds) -> int:
        if ids not in self._group_of:
            self._group_of[ids] = len(self._rows)
            self._rows.append(self.cycle_baseline.rows(Scope(*ids)))
        return self._group_of[ids]
