"""A portfolio's cases over many cycles, with every expert's answers to them."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from adjustments.track_record.statistics.cases import NEGLIGIBLE, Cases, Figures, positions
from adjustments.track_record.statistics.refinements import (
    REFINEMENTS,
    RoundForecasts,
    fit_refinements,
    refined,
)
from adjustments.track_record.statistics.weights import TrackRecord, records_by_period, weights_from
from planning.arrays import Arrays, Floats, Ints, Mask

TRACK_RECORD = "track_record"


@dataclass(frozen=True, eq=False)
class PanelHistory:
    """The cases' forecast is the consensus before any refinement, and their tag "cycle" is a
    position in `first_periods`.

    `answers` has one entry per expert, round and case: case, expert, judgment, kind, forecast,
    low, high, weight (zero outside the final round) and is_last (the expert's last word on it).
    """

    cases: Cases
    answers: Arrays
    first_periods: list[int]

    def cases_of(self, chosen: Ints | Mask) -> Cases:
        """These answers as cases of their own."""
        chosen = positions(chosen)
        part = {name: values[chosen] for name, values in self.answers.items()}
        cases = self.cases.take(part["case"])
        own: Figures = {name: part[name] for name in ("judgment", "forecast", "low", "high")}
        tags = {name: part[name] for name in ("case", "expert", "kind")}
        return replace(cases, **own, tags=cases.tags | tags)

    def fitted(self, is_known: Mask | None = None) -> Figures:
        """The refinements, fitted on these cases or on all. One expert is in memory at a time."""
        is_known = np.ones(len(self.cases), dtype=bool) if is_known is None else is_known
        case, expert = self.answers["case"], self.answers["expert"]
        usable = self._moves & is_known[case]
        experts = (
            (one, self.cases_of(usable & (expert == one)))
            for one in np.unique(expert[usable]).tolist()
        )
        return fit_refinements(experts, self.cases.take(self.cases.is_adjusted & is_known))

    def replayed(self) -> dict[str, Floats]:
        """What each refinement, and track-record weights, would have said of every case.

        Each cycle sees only earlier cycles, and of those only the periods sold by then.
        """
        records, cycles = self.records, self.cases.tags["cycle"]
        said: dict[str, Floats] = defaultdict(self.cases.forecast.copy)
        for cycle, first_period in enumerate(self.first_periods):
            rows = np.flatnonzero(cycles == cycle)
            now = self._situation(rows)
            fitted = self.fitted((cycles < cycle) & (self.cases.period < first_period))
            for name in REFINEMENTS:
                said[name][rows] = refined(name, fitted, now)
            experts, seats = np.unique(now.expert, return_inverse=True)
            weights = weights_from([_before(records.get(one, []), first_period) for one in experts])
            said[TRACK_RECORD][rows] = now.combined(now.forecast, weights[seats])
        return dict(said)

    @cached_property
    def _moves(self) -> Mask:
        """The last answers that moved the baseline."""
        baseline = self.cases.baseline[self.answers["case"]]
        is_moved = np.abs(self.answers["forecast"] - baseline) > NEGLIGIBLE * baseline
        return np.asarray(self.answers["is_last"] & is_moved)

    @cached_property
    def records(self) -> dict[int, list[Figures]]:
        """By expert, their track record in each period."""
        last = (
            self.answers[name][self.answers["is_last"]] for name in ("case", "expert", "forecast")
        )
        return records_by_period(self.cases, *last)

    def _situation(self, rows: Ints) -> RoundForecasts:
        cells, answers = self.cases.take(rows), self.answers
        counted = np.flatnonzero((answers["weight"] > 0) & np.isin(answers["case"], rows))
        return RoundForecasts(
            cells.baseline,
            cells.forecast,
            cells.level,
            cells.cues,
            cell=np.searchsorted(rows, answers["case"][counted]),
            **{name: answers[name][counted] for name in ("expert", "weight", "forecast")},
        )


def _before(periods: list[Figures], first_period: int) -> TrackRecord:
    return TrackRecord.of([part for part in periods if part["period"] < first_period])
