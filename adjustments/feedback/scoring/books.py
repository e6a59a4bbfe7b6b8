"""Lays what approved cycles said beside what was sold."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from adjustments.cycles.models import Cycle
from adjustments.feedback.scoring.frozen import Frozen, frozen_cycle
from adjustments.feedback.statistics.cases import Cases, sums
from adjustments.feedback.statistics.ledger import Ledger
from adjustments.plans.models import Plan
from adjustments.track_record.cues import Surroundings, levels_of
from forecasting.runs.selectors import baseline_of
from planning.arrays import Arrays, Floats, Ints
from planning.portfolios.index import SeriesIndex, index_of
from planning.portfolios.models import Portfolio

# Reports reach back until they hold this many cases and answers, which bounds a worker's memory.
MOST_ENTRIES = 2_000_000


@dataclass(frozen=True, eq=False)
class Entry:
    """One cycle's cases. Answers, links and effects are `Frozen`'s, for these cases only."""

    cycle: Cycle
    cases: Cases
    steps: dict[str, Floats]
    rounds: list[Floats]
    answers: Arrays
    links: Arrays
    effects: Arrays
    asked: dict[int, Ints]


@dataclass(frozen=True, eq=False)
class Books:
    """All entries as one. A case's series is a row of `index`."""

    index: SeriesIndex
    cycles: list[Cycle]
    ledger: Ledger
    steps: dict[str, Floats]
    rounds: list[list[Floats]]
    links: Arrays
    effects: Arrays
    # By expert: how many cases they were asked about, and how many of those were under a factor.
    asked: dict[int, Ints]
    # How quantities are added: in "units", in "money", or each as a share of its "level".
    basis: str
    cycles_left_out: int


def open_books(portfolio: Portfolio, progress: Callable[[float], None]) -> Books | None:
    """None while no approved plan has an outcome."""
    due = _revisions_with_outcomes(portfolio)
    if not due:
        return None
    first, last = due[0][0].first_period, portfolio.last_period or 0
    surroundings = Surroundings(portfolio, range(first, last + 1))
    entries: list[Entry] = []
    unread = list(due)
    while unread and sum(len(e.cases) + len(e.answers["case"]) for e in entries) < MOST_ENTRIES:
        revisions = unread.pop()
        before = [one[0].cycle for one in unread if one[0].first_period < revisions[0].first_period]
        entries.insert(0, _entry(revisions, before[-1] if before else None, surroundings))
        progress(len(entries) / len(due))
    entries = [entry for entry in entries if len(entry.cases)]
    return _bound(entries, index_of(portfolio), len(unread)) if entries else None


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


def _entry(revisions: list[Plan], before: Cycle | None, surroundings: Surroundings) -> Entry:
    cycle = revisions[-1].cycle
    sold = min(cycle.horizon, (cycle.portfolio.last_period or 0) + 1 - cycle.first_period)
    frozen = frozen_cycle(revisions, sold)
    run = frozen.run
    actuals = surroundings.actuals(run.series_ids, cycle.first_period, sold)
    rows, columns = np.nonzero(~np.isnan(actuals))
    cells = rows * cycle.horizon + columns
    case_of = np.full(run.mean.size, -1)
    case_of[cells] = np.arange(len(cells))
    answers, kept = _known(frozen.answers, "cell", case_of, "case")
    effects, _ = _known(frozen.effects, "cell", case_of, "case")
    cues = surroundings.cues(run, baseline_of(before.run) if before else None, sold)
    baseline = run.mean[rows, columns]
    no_range = np.full(len(cells), np.nan)
    moves = answers["weight"] * (answers["forecast"] - baseline[answers["case"]])
    cases = Cases(
        series=index_of(cycle.portfolio).rows_of(run.series_ids)[rows],
        period=cycle.first_period + columns,
        judgment=_of_largest(answers, "judgment", moves, np.full(len(cells), -cycle.pk)),
        baseline=baseline,
        forecast=frozen.uncorrected[cells],
        actual=actuals[rows, columns],
        level=levels_of(run)[rows],
        worth=np.ones(len(cells)),
        low=no_range,
        high=no_range,
        cues={name: cue[rows, columns] for name, cue in cues.items()},
        tags={
            "kind": _of_largest(effects, "kind", effects["amount"], np.zeros_like(cells)),
            "on_factor": frozen.on_factor[cells].astype(np.int8),
        },
    )
    return Entry(
        cycle,
        cases,
        _steps(frozen, rows, cells),
        [consensus[cells] for consensus in frozen.rounds],
        answers,
        _known(frozen.links, "answer", kept, "answer")[0],
        effects,
        {
            expert: np.array([asked[cells].sum(), (asked & frozen.on_factor)[cells].sum()])
            for expert, asked in frozen.asked.items()
        },
    )


def _steps(frozen: Frozen, rows: Ints, cells: Ints) -> dict[str, Floats]:
    return {
        # With no past, the naive forecast is that nothing sells.
        "naive": np.nan_to_num(frozen.run.naive)[rows],
        "baseline": frozen.run.mean.ravel()[cells],
        "consensus": frozen.consensus[cells],
        "plan": frozen.plan[cells],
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


def _bound(entries: list[Entry], index: SeriesIndex, left_out: int) -> Books:
    sizes = [len(entry.cases) for entry in entries]
    cases = Cases.joined([entry.cases for entry in entries])
    basis, worth = _worth(cases, index)
    ordinals = np.repeat(np.arange(len(entries)), sizes)
    cases = replace(cases, worth=worth[cases.series], tags=cases.tags | {"cycle": ordinals})
    answers = _chained([entry.answers for entry in entries], "case", sizes)
    answered = [len(entry.answers["case"]) for entry in entries]
    asked: dict[int, Ints] = {}
    for entry in entries:
        for expert, counts in entry.asked.items():
            asked[expert] = asked.get(expert, 0) + counts
    return Books(
        index=index,
        cycles=[entry.cycle for entry in entries],
        ledger=Ledger(cases, answers, [entry.cycle.first_period for entry in entries]),
        steps=_chained([entry.steps for entry in entries]),
        rounds=[entry.rounds for entry in entries],
        links=_chained([entry.links for entry in entries], "answer", answered),
        effects=_chained([entry.effects for entry in entries], "case", sizes),
        asked=asked,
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


def _worth(cases: Cases, index: SeriesIndex) -> tuple[str, Floats]:
    counts = np.bincount(cases.series, minlength=len(index))
    rows = np.flatnonzero(counts)
    if index.unit(rows) is not None:
        return "units", np.ones(len(index))
    if (index.prices[rows] > 0).all():
        return "money", index.prices
    # A series that has hardly sold must not swamp the rest when it does.
    size = np.maximum.reduce([cases.level, cases.baseline, cases.forecast, np.abs(cases.actual)])
    totals = sums(cases.series, size, len(index))
    return "level", np.divide(counts, totals, out=np.ones(len(index)), where=totals > 0)
