"""One expert in one round: what they are asked, and what they have said."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from django.utils.translation import gettext

from adjustments.cycles.baseline import CycleBaseline, asked_series, baseline_for
from adjustments.cycles.models import Cycle
from adjustments.cycles.selectors import settings_of
from adjustments.estimates.answers import Subject
from adjustments.estimates.models import Estimate, EstimateQuerySet
from adjustments.estimates.statistics import QuestionStatistics, RoundStatistics, statistics_before
from adjustments.factors.models import FactorScope
from adjustments.factors.selectors import asked_scopes
from adjustments.panel.models import Panelist
from adjustments.rounds.models import Round
from planning.arrays import Ints, Mask
from planning.web.dates import format_period

# Past this many, reading all of an expert's answers is faster than naming each.
MOST_IN_A_QUERY = 900


@dataclass(eq=False)
class ExpertRound:
    round: Round
    panelist: Panelist
    # The cycle's, which a whole panel can share.
    all_factor_scopes: list[FactorScope]
    selected: Mask

    @classmethod
    def of(cls, round: Round, panelist: Panelist) -> Self:
        return cls(round, panelist, asked_scopes(panelist.cycle), asked_series(panelist.cycle))

    @property
    def cycle(self) -> Cycle:
        return self.panelist.cycle

    @property
    def is_blind(self) -> bool:
        return self.panelist.is_blind

    @cached_property
    def cycle_baseline(self) -> CycleBaseline:
        return baseline_for(self.cycle)

    @cached_property
    def covers(self) -> Mask:
        return self.cycle_baseline.index.covered_by(self.panelist.coverage)

    @cached_property
    def asked(self) -> Mask:
        return self.covers & self.selected

    @cached_property
    def factor_scopes(self) -> dict[int, FactorScope]:
        return {
            one.pk: one
            for one in self.all_factor_scopes
            if self.covers[self.cycle_baseline.rows(one.scope)].any()
        }

    @cached_property
    def last_round(self) -> RoundStatistics | None:
        return statistics_before(self.round)

    @cached_property
    def small_spread(self) -> float:
        return settings_of(self.cycle.portfolio).small_spread

    @property
    def estimates(self) -> EstimateQuerySet:
        """Every version of their answers in this round."""
        return Estimate.objects.filter(round=self.round, expert=self.panelist.expert_id)

    def current(self, keys: list[str]) -> dict[str, Estimate]:
        estimates = self.estimates.filter(replaced_at=None)
        if len(keys) <= MOST_IN_A_QUERY:
            estimates = estimates.filter(key__in=keys)
        return {one.key: one for one in estimates}

    def rows(self, subject: Subject) -> Ints:
        """The series that an answer would move."""
        if subject.factor_scope_id is None:
            return self.cycle_baseline.rows(subject.scope)
        rows = self.cycle_baseline.rows(self.factor_scopes[subject.factor_scope_id].scope)
        return rows[self.covers[rows]]

    def periods(self, subject: Subject) -> range:
        if subject.factor_scope_id is not None:
            return self.factor_scopes[subject.factor_scope_id].factor.open_periods
        if subject.period is None:
            return self.cycle.open_periods
        return range(subject.period, subject.period + 1)

    def level(self, subject: Subject) -> float:
        """The baseline of a subject, per period."""
        cells = self.cycle_baseline.mean[
            self.rows(subject), self.cycle_baseline.columns(self.periods(subject))
        ]
        return float(np.sum(cells)) / cells.shape[1]

    def question_statistics(self, subject: Subject) -> QuestionStatistics | None:
        """Where the panel stood in the round before, if this expert may know."""
        # Quantities would give the baseline away to someone who has not seen it yet.
        if self.last_round is None or self.is_blind:
            return None
        found = self.last_round.of(subject.key)
        return found if found and found.is_anonymous else None

    def label(self, subject: Subject) -> str:
        if subject.factor_scope_id is not None:
            return str(self.factor_scopes.get(subject.factor_scope_id, gettext("Factor")))
        if subject.period is None:
            return gettext("All the rest")
        period = format_period(self.cycle.grain, subject.period)
        return f"{self.cycle_baseline.index.label(subject.scope)}, {period}"
