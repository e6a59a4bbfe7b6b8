"""What an expert is shown before answering. While they are blind, none of it is of the baseline."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from adjustments.answering.double_counting import double_counting
from adjustments.consensus.arithmetic.answers import divide
from adjustments.estimates.answers import Kind, Subject
from adjustments.estimates.expert_round import ExpertRound
from adjustments.track_record.record import PastForecast, recent_forecasts
from forecasting.engine import Record
from forecasting.runs.selectors import method_label, record_of, usual_error_of
from planning.arrays import Floats, Ints
from planning.catalogue.scope import Scope
from planning.history.selectors import History
from planning.history.totals import sales_chart, total_sales
from planning.portfolios.slices import Slice
from planning.text import Message
from planning.web.charts import Chart

_RECORDS_READ = 3


@dataclass(eq=False)
class Briefing:
    """For one scope of a factor, or for a scope over all the open periods."""

    expert_round: ExpertRound
    subject: Subject

    @property
    def is_on_factor(self) -> bool:
        return self.subject.factor_scope_id is not None

    @cached_property
    def periods(self) -> range:
        return (
            self.expert_round.periods(self.subject)
            if self.is_on_factor
            else self.expert_round.cycle.open_periods
        )

    @cached_property
    def part(self) -> Slice:
        rows = self.expert_round.rows(self.subject)
        return Slice(self.expert_round.cycle_baseline.index, Scope(), within=rows)

    @property
    def rows(self) -> Ints:
        return self.part.rows

    @cached_property
    def sales(self) -> History:
        return total_sales(self.expert_round.cycle.portfolio, self.part)

    @cached_property
    def baseline(self) -> Floats:
        return np.asarray(self.expert_round.cycle_baseline.mean[self.rows].sum(axis=0))

    @property
    def title(self) -> str:
        expert_round, index = self.expert_round, self.expert_round.cycle_baseline.index
        on_factor = expert_round.factor_scopes.get(self.subject.factor_scope_id or 0)
        scope = on_factor.scope if on_factor else self.subject.scope
        own = len(expert_round.rows(self.subject))
        names = {"scope": index.label(scope), "unit": index.unit(self.rows) or _("Units")}
        if len(self.rows) < own:
            return _("%(scope)s: what is counted in %(unit)s") % names
        return (
            _("%(scope)s: your part") % names
            if own < len(expert_round.cycle_baseline.rows(scope))
            else names["scope"]
        )

    @cached_property
    def reference(self) -> Floats:
        """What a typed effect is drawn on: the baseline or, when blind, earlier sales."""
        if not self.expert_round.is_blind:
            return self.baseline[self.expert_round.cycle_baseline.columns(self.periods)]
        grain, sales = self.expert_round.cycle.grain, self.sales
        last_year = sales.window(grain.year_before(self.periods.start), len(self.periods))[0]
        recent = sales.values[0, -grain.season :]
        recent = recent[~np.isnan(recent)]
        return np.where(np.isnan(last_year), recent.mean() if len(recent) else 0, last_year)

    @cached_property
    def chart(self) -> Chart:
        cycle, start = self.expert_round.cycle, self.periods.start
        ahead = range(cycle.first_period, cycle.open_periods.stop)
        chart = sales_chart(self.title, cycle.grain, self.sales, ahead, self.part.measure)
        if self.expert_round.is_blind:
            chart.add("last_year", _("Earlier sales"), self.reference, start=start)
        else:
            if error := self.usual_error:
                ends = np.maximum(self.baseline - error, 0), self.baseline + error
                chart.band("baseline", _("Usual error"), *ends, start=cycle.first_period)
            chart.add("baseline", _("Baseline"), self.baseline, start=cycle.first_period)
            if (effects := self.own_effects).any():
                chart.add(
                    "other6",
                    _("With your factors"),
                    self.baseline + effects,
                    start=cycle.first_period,
                )
        return chart.band("own", _("Your range"), [], []).add("own", _("Your forecast"), [])

    @property
    def drawing(self) -> dict[str, Any]:
        """For `question.js`: where on the chart the typed numbers go, and what they act on."""
        start = self.periods.start - self.chart.first_period
        return {"start": start, "reference": self.reference.round(6).tolist()}

    @cached_property
    def own_effects(self) -> Floats:
        """What the expert's factor answers add here, which a typed quantity would replace."""
        expert_round, cycle_baseline = self.expert_round, self.expert_round.cycle_baseline
        effects = np.zeros(len(cycle_baseline.periods))
        given = expert_round.estimates.filter(kind=Kind.FACTOR, replaced_at=None)
        for estimate in () if self.is_on_factor or expert_round.is_blind else given:
            if estimate.factor_scope_id in expert_round.factor_scopes:
                subject = Subject(estimate.factor_scope_id)
                rows, columns = (
                    expert_round.rows(subject),
                    cycle_baseline.columns(expert_round.periods(subject)),
                )
                here = cycle_baseline.mean[np.intersect1d(rows, self.rows), columns].sum(axis=0)
                whole = cycle_baseline.mean[rows, columns].sum(axis=0) if estimate.in_units else 100
                effects[columns] += (estimate.value or 0) * divide(here, np.asarray(whole))
        return effects

    @cached_property
    def usual_error(self) -> float | None:
        if self.expert_round.is_blind:
            return None
        return usual_error_of(self.expert_round.cycle.run, self.rows)

    @cached_property
    def records(self) -> list[Record]:
        """Of the largest series."""
        cycle_baseline = self.expert_round.cycle_baseline
        largest = self.rows[np.argsort(-cycle_baseline.mean[self.rows].sum(axis=1))[:_RECORDS_READ]]
        found = (
            record_of(self.expert_round.cycle.run, int(pk))
            for pk in cycle_baseline.series_ids[largest]
        )
        return [] if self.expert_round.is_blind else [record for record in found if record]

    @property
    def methods(self) -> list[str]:
        """The baseline's method, then its two runners-up."""
        return [
            method_label(name)
            for record in self.records[:1]
            for name in (record.method, *(name for name, _error in record.runners_up[:2]))
        ]

    @cached_property
    def warnings(self) -> list[Message]:
        if self.expert_round.is_blind or not self.is_on_factor:
            return []
        return list(double_counting(self.expert_round, self.subject, self.records, self.sales))

    @cached_property
    def past_forecasts(self) -> list[PastForecast]:
        expert_round = self.expert_round
        series_ids = expert_round.cycle_baseline.series_ids[self.rows]
        return recent_forecasts(
            expert_round.panelist.expert, expert_round.cycle.portfolio, series_ids
        )
