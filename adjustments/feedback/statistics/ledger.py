"""A portfolio's cases over many cycles, with every expert's answers to them."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from adjustments.feedback.statistics.cases import NEGLIGIBLE, Cases
from adjustments.feedback.statistics.corrections import (
    CORRECTIONS,
    Situation,
    corrected,
    fit_corrections,
)
from adjustments.feedback.statistics.weights import TrackRecord, record_by_period, weights_from
from planning.arrays import Arrays, Floats, Ints, Mask

TRACK_RECORD = "track_record"


@dataclass(frozen=True, eq=False)
class Ledger:
    """The cases' forecast is the consensus before any correction, and their tag "cycle" is a
    position in `first_periods`.

    `answers` has one entry per expert, round and case: case, expert, judgment, kind, forecast,
    low, high, weight (zero outside the final round) and is_last (the expert's last word on it).
    """

    cases: Cases
    answers: Arrays
    first_periods: list[int]

    def cases_of(self, chosen: Ints | Mask) -> Cases:
        """These answers as cases of their own."""
        part = {name: values[chosen] for name, values in self.answers.items()}
        cases = self.cases.take(part["case"])
        own = {name: part[name] for name in ("judgment", "forecast", "low", "high")}
        tags = {name: part[name] for name in ("case", "expert", "kind")}
        return replace(cases, **own, tags=cases.tags | tags)

    def adjustments(self) -> tuple[Cases, Cases]:
        """The last answers, and the consensus, where they moved the baseline."""
        baseline = self.cases.baseline[self.answers["case"]]
        is_moved = np.abs(self.answers["forecast"] - baseline) > NEGLIGIBLE * baseline
        answers = self.cases_of(self.answers["is_last"] & is_moved)
        return answers, self.cases.take(self.cases.is_adjusted)

    def replayed(self) -> dict[str, Floats]:
        """What each correction, and track-record weights, would have said of every case.

        Each cycle sees only earlier cycles, and of those only the periods sold by then.
        """
        answers, consensus = self.adjustments()
        records = self._records()
        said: dict[str, Floats] = defaultdict(self.cases.forecast.copy)
        for cycle, first_period in enumerate(self.first_periods):
            rows = np.flatnonzero(self.cases.tags["cycle"] == cycle)
            now = self._situation(rows)
            known = (
                part.take((part.tags["cycle"] < cycle) & (part.period < first_period))
                for part in (answers, consensus)
            )
            fitted = fit_corrections(*known)
            for name in CORRECTIONS:
                said[name][rows] = corrected(name, fitted, now)
            experts, positions = np.unique(now.expert, return_inverse=True)
            weights = weights_from([_before(records[one], first_period) for one in experts])
            said[TRACK_RECORD][rows] = now.combined(now.forecast, weights[positions])
        return dict(said)

    def _records(self) -> dict[int, list[dict[str, float]]]:
        expert, is_last = self.answers["expert"], self.answers["is_last"]
        return {
            one: record_by_period(self.cases_of(is_last & (expert == one)))
            for one in np.unique(expert).tolist()
        }

    def _situation(self, rows: Ints) -> Situation:
        cells, answers = self.cases.take(rows), self.answers
        counted = np.flatnonzero((answers["weight"] > 0) & np.isin(answers["case"], rows))
        return Situation(
            cells.baseline,
            cells.forecast,
            cells.level,
            cells.cues,
            cell=np.searchsorted(rows, answers["case"][counted]),
            **{name: answers[name][counted] for name in ("expert", "weight", "forecast")},
        )


def _before(periods: list[dict[str, float]], first_period: int) -> TrackRecord:
    return TrackRecord.of([part for part in periods if part["period"] < first_period])
