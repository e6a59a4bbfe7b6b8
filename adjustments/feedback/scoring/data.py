"""Lays what approved cycles said beside what was sold."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from adjustments.cycles.models import Cycle
from adjustments.feedback.scoring.forecasts import CycleForecasts, forecasts_of_cycle
from adjustments.feedback.scoring.outcomes import (
    held_to_a_cap,
    marked_stock_outs,
    with_unsold_launches,
)
from adjustments.feedback.selectors import usual_prices
from adjustments.plans.models import Plan
from adjustments.track_record.cues import ActualsAndDrivers, levels_of
from adjustments.track_record.statistics.cases import Cases, sums
from adjustments.track_record.statistics.panel_history import PanelHistory
from forecasting.runs.selectors import baseline_of
from planning.arrays import Arrays, Floats, Ints, Mask
from planning.portfolios.index import SeriesIndex, index_of
from planning.portfolios.models import Portfolio

# Reports reach back until they hold this many cases and answers, which bounds a worker's memory.
MOST_ENTRIES = 2_000_000


@dataclass(frozen=True, eq=False)
class CycleCases:
    """One cycle's cases, with the answers, links and effects that belong to them."""

    cycle: Cycle
    cases: Cases
    steps: dict[str, Floats]
    rounds: list[Floats]
    answers: Arrays
    links: Arrays
    effects: Arrays
    # By expert, how many cases they were asked about.
    asked: dict[int, int]
    # By expert and factor that has begun, whether they answered it.
    factors_answered: dict[tuple[int, int], bool]


@dataclass(frozen=True, eq=False)
class ScoringData:
    """All entries as one. A case's series is a row of `index`."""

    index: SeriesIndex
    cycles: list[Cycle]
    history: PanelHistory
    steps: dict[str, Floats]
    rounds: list[list[Floats]]
    links: Arrays
    effects: Arrays
    # By expert: the cases that they were asked about, the factors, and the factors answered.
    asked: dict[int, Ints]
    # How quantities are added: in "units", in "money", or each as a share of its "level".
    basis: str
    cycles_left_out: int

    def in_stock(self) -> "ScoringData":
        """Without the cases where supply held sales back."""
        cases, is_kept = self.history.cases, ~self.history.cases.stock_out
        if is_kept.all():
            return self
        case_of = np.where(is_kept, np.cumsum(is_kept) - 1, -1)
        answers, answer_of = _known(self.history.answers, "case", case_of, "case")
        return replace(
            self,
            history=PanelHistory(cases.take(is_kept), answers, self.history.first_periods),
            steps={name: said[is_kept] for name, said in self.steps.items()},
            rounds=[
                [said[is_kept[cases.tags["cycle"] == at]] for said in rounds]
                for at, rounds in enumerate(self.rounds)
            ],
            links=_known(self.links, "answer", answer_of, "answer")[0],
            effects=_known(self.effects, "case", case_of, "case")[0],
        )


def load_scoring_data(
    portfolio: Portfolio, progress: Callable[[float], None]
) -> ScoringData | None:
    """None while no approved plan has an outcome."""
    due = _revisions_with_outcomes(portfolio)
    if not due:
        return None
    first, last = due[0][0].first_period, portfolio.last_period or 0
    known = ActualsAndDrivers(portfolio, range(first, last + 1))
    entries: list[CycleCases] = []
    unread = list(due)
    while unread and sum(len(e.cases) + len(e.answers["case"]) for e in entries) < MOST_ENTRIES:
        revisions = unread.pop()
        before = [one[0].cycle for one in unread if one[0].first_period < revisions[0].first_period]
        entries.insert(0, _cycle_cases(revisions, before[-1] if before else None, known))
        progress(len(entries) / len(due))
    entries = [entry for entry in entries if not entry.cases.stock_out.all()]
    return _joined(entries, portfolio, len(unread)) if entries else None


def _revisions_with_outcomes(portfolio: Portfolio) -> list[list[Plan]]:
    """By cycle, in order of time."""
    if portfolio.last_period is None:
        return []
    plans = Plan.objects.filter(cycle__portfolio=portfolio, first_period__lte=portfolio.last_period)
    by_cycle = defaultdict(list)
    for plan in plans.select_related("cycle__run").order_by("first_period", "cycle_id", "revision"):
        plan.cycle.portfolio = portfolio
        by_cycle[plan.cycle_id].append(plan)
    return list(by_cycle.values())


def _cycle_cases(
    revisions: list[Plan], before: Cycle | None, known: ActualsAndDrivers
) -> CycleCases:
    cycle = revisions[-1].cycle
    sold = min(cycle.horizon, (cycle.portfolio.last_period or 0) + 1 - cycle.first_period)
    forecasts = forecasts_of_cycle(revisions, sold)
    run = forecasts.run
    actuals = with_unsold_launches(
        known.actuals(run.series_ids, cycle.first_period, sold),
        known.has_sold(run.series_ids, cycle.periods[:sold]),
        _is_forecast(forecasts)[:, :sold],
    )
    stock_outs = marked_stock_outs(cycle.portfolio, run.series_ids, cycle.periods[:sold])
    stock_outs |= held_to_a_cap(revisions[-1], actuals)
    rows, columns = np.nonzero(~np.isnan(actuals))
    cells = rows * cycle.horizon + columns
    case_of = np.full(run.mean.size, -1)
    case_of[cells] = np.arange(len(cells))
    answers, kept = _known(forecasts.answers, "cell", case_of, "case")
    effects, _ = _known(forecasts.effects, "cell", case_of, "case")
    cues = known.cues(run, baseline_of(before.run) if before else None, sold)
    baseline = run.mean[rows, columns]
    no_range = np.full(len(cells), np.nan)
    moves = answers["weight"] * (answers["forecast"] - baseline[answers["case"]])
    cases = Cases(
        series=index_of(cycle.portfolio).rows_of(run.series_ids)[rows],
        period=cycle.first_period + columns,
        origin=np.full(len(cells), cycle.first_period),
        judgment=_of_largest(answers, "judgment", moves, np.full(len(cells), -cycle.pk)),
        baseline=baseline,
        forecast=forecasts.unrefined[cells],
        actual=actuals[rows, columns],
        stock_out=stock_outs[rows, columns],
        level=levels_of(run)[rows],
        worth=np.ones(len(cells)),
        low=no_range,
        high=no_range,
        cues={name: cue[rows, columns] for name, cue in cues.items()},
        tags={"kind": _of_largest(effects, "kind", effects["amount"], np.zeros_like(cells))},
    )
    return CycleCases(
        cycle,
        cases,
        _steps(forecasts, rows, cells),
        [consensus[cells] for consensus in forecasts.rounds],
        answers,
        _known(forecasts.links, "answer", kept, "answer")[0],
        effects,
        {one: int(asked[cells[~cases.stock_out]].sum()) for one, asked in forecasts.asked.items()},
        {key: done for key, (start, done) in forecasts.factors_asked.items() if start < sold},
    )


def _is_forecast(forecasts: CycleForecasts) -> Mask:
    """Where any step, or any expert, expected sales."""
    expected = (forecasts.run.mean.ravel() > 0) | (forecasts.plan > 0)
    expected[forecasts.answers["cell"][forecasts.answers["forecast"] > 0]] = True
    return np.asarray(expected.reshape(forecasts.run.mean.shape))


def _asked(entries: list[CycleCases]) -> dict[int, Ints]:
    """A factor that lasted several cycles was one question."""
    counts: dict[int, Ints] = defaultdict(lambda: np.zeros(3, dtype=np.int64))
    answered: dict[tuple[int, int], bool] = defaultdict(bool)
    for entry in entries:
        for expert, cases in entry.asked.items():
            counts[expert] += (cases, 0, 0)
        for key, is_answered in entry.factors_answered.items():
            answered[key] |= is_answered
    for (expert, _), is_answered in answered.items():
        counts[expert] += (0, 1, is_answered)
    return dict(counts)


def _steps(forecasts: CycleForecasts, rows: Ints, cells: Ints) -> dict[str, Floats]:
    return {
        # With no past, the naive forecast is that nothing sells.
        "naive": np.nan_to_num(forecasts.run.naive)[rows],
        "baseline": forecasts.run.mean.ravel()[cells],
        "consensus": forecasts.consensus[cells],
        "plan": forecasts.plan[cells],
    }


def _known(table: Arrays, column: str, positions: Ints, new_column: str) -> tuple[Arrays, Ints]:
    """The entries that point at something with a position, and where each entry went, or -1."""
    targets = positions[table[column]]
    is_kept = targets >= 0
    kept = {name: values[is_kept] for name, values in table.items() if name != column}
    return kept | {new_column: targets[is_kept]}, np.where(is_kept, np.cumsum(is_kept) - 1, -1)


def _of_largest(table: Arrays, column: str, amounts: Floats, otherwise: Ints) -> Ints:
    """For each case, the column's value in the entry that moved it most."""
    largest = np.zeros(len(otherwise))
    np.maximum.at(largest, table["case"], np.abs(amounts))
    is_largest = (np.abs(amounts) == largest[table["case"]]) & (amounts != 0)
    otherwise[table["case"][is_largest]] = table[column][is_largest]
    return otherwise


def _joined(entries: list[CycleCases], portfolio: Portfolio, left_out: int) -> ScoringData:
    index = index_of(portfolio)
    sizes = [len(entry.cases) for entry in entries]
    cases = Cases.joined([entry.cases for entry in entries])
    basis, worth = _worth(cases, index, usual_prices(portfolio))
    ordinals = np.repeat(np.arange(len(entries)), sizes)
    cases = replace(cases, worth=worth[cases.series], tags=cases.tags | {"cycle": ordinals})
    answers = _chained([entry.answers for entry in entries], "case", sizes)
    answered = [len(entry.answers["case"]) for entry in entries]
    return ScoringData(
        index=index,
        cycles=[entry.cycle for entry in entries],
        history=PanelHistory(cases, answers, [entry.cycle.first_period for entry in entries]),
        steps=_chained([entry.steps for entry in entries]),
        rounds=[entry.rounds for entry in entries],
        links=_chained([entry.links for entry in entries], "answer", answered),
        effects=_chained([entry.effects for entry in entries], "case", sizes),
        asked=_asked(entries),
        basis=basis,
        cycles_left_out=left_out,
    )


def _chained(tables: list[Arrays], pointer: str = "", sizes: list[int] | None = None) -> Arrays:
    """One table. `pointer` holds positions in lists of these sizes, which are chained too."""
    whole = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    if sizes:
        lengths = [len(table[pointer]) for table in tables]
        whole[pointer] += np.repeat(np.cumsum(sizes) - sizes, lengths)
    return whole


def _worth(cases: Cases, index: SeriesIndex, prices: Floats) -> tuple[str, Floats]:
    counts = np.bincount(cases.series, minlength=len(index))
    rows = np.flatnonzero(counts)
    if index.unit(rows) is not None:
        return "units", np.ones(len(index))
    if (prices[rows] > 0).all():
        return "money", prices
    # A series that has hardly sold must not swamp the rest when it does.
    size = np.maximum.reduce([cases.level, cases.baseline, cases.forecast, np.abs(cases.actual)])
    totals = sums(cases.series, size, len(index))
    return "level", np.divide(counts, totals, out=np.ones(len(index)), where=totals > 0)
