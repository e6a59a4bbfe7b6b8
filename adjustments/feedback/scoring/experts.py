"""Each expert's report, and the arrays that their guidance and list of estimates read."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from adjustments.feedback.scoring.books import Books
from adjustments.feedback.statistics.cases import Cases, Figures, numbered, ratio, sums
from adjustments.feedback.statistics.panel import beside_the_panel
from adjustments.feedback.statistics.report import breakdown, full_report
from adjustments.feedback.statistics.verdicts import verdicts
from adjustments.feedback.statistics.weights import record_by_period
from adjustments.track_record.models import ExpertScorecard
from planning.arrays import Arrays, pack

_MOST_RECENT_CASES = 100_000


def expert_scorecards(books: Books, coverage: float) -> Iterator[ExpertScorecard]:
    """Unsaved, one for everyone who was asked, whether they answered or not."""
    ledger, answers = books.ledger, books.ledger.answers
    first = ledger.cases_of(answers["is_first"])
    first = beside_the_panel(first, first.tags["expert"], first.tags["case"])
    for expert in sorted(books.asked):
        asked, asked_on_factors = books.asked[expert].tolist()
        is_own = answers["expert"] == expert
        cases = ledger.cases_of(is_own & answers["is_last"])
        groupings = {
            "kind": cases.tags["kind"],
            "family": books.index.products.group_ids[cases.series],
        }
        report = full_report(cases, first.take(first.tags["expert"] == expert), coverage, groupings)
        report["by"]["round"] = _by_round(books, expert)
        yield ExpertScorecard(
            expert_id=expert,
            report=report
            | {
                "basis": books.basis,
                "asked": asked,
                "coverage": ratio(len(cases), asked),
                "factor_coverage": ratio(cases.tags["on_factor"].sum(), asked_on_factors),
                "panel_gain": _panel_gain(books, cases),
                "record": record_by_period(cases),
                "guidance": _guidance(cases),
            },
            recent=pack(_recent(books, cases)),
            outcomes=pack(_outcomes(books, expert)),
        )


def _by_round(books: Books, expert: int) -> list[Figures]:
    """Only cases answered more than once show what revising did."""
    answers = books.ledger.answers
    is_own = answers["expert"] == expert
    chosen = is_own & np.isin(answers["case"], answers["case"][is_own & ~answers["is_last"]])
    return breakdown(books.ledger.cases_of(chosen), answers["round"][chosen])


def _panel_gain(books: Books, cases: Cases) -> float | None:
    """The consensus on the same cases."""
    consensus = books.ledger.cases.forecast[cases.tags["case"]]
    before, after = (
        np.abs(said - cases.actual) @ cases.worth for said in (cases.baseline, consensus)
    )
    return ratio(before - after, before)


def _guidance(cases: Cases) -> Figures:
    moved = cases.take(cases.is_adjusted)
    ways = {"up": moved.take(moved.adjustment > 0), "down": moved.take(moved.adjustment < 0)}
    return {name: breakdown(part, part.tags["kind"]) for name, part in ways.items()}


def _recent(books: Books, cases: Cases) -> Arrays:
    """The last forecast for each series and period, in whole periods back from the newest."""
    cells, count = numbered(cases.period, cases.series)
    newest = np.zeros(count, dtype=np.int64)
    np.maximum.at(newest, cells, np.arange(len(cases)))
    if count > _MOST_RECENT_CASES:
        periods = cases.period[newest]
        newest = newest[periods >= min(periods[-_MOST_RECENT_CASES] + 1, periods[-1])]
    return {
        "series": books.index.series_ids[cases.series[newest]],
        **{
            name: getattr(cases, name)[newest]
            for name in ("period", "baseline", "forecast", "actual")
        },
    }


def _outcomes(books: Books, expert: int) -> Arrays:
    """Totals over the cases that each judgment had a part in, newest judgment first."""
    is_own = books.ledger.answers["expert"][books.links["answer"]] == expert
    cases = books.ledger.cases_of(books.links["answer"][is_own])
    negated, groups = np.unique(-books.links["judgment"][is_own], return_inverse=True)
    units = numbered(groups, np.unique(books.index.units, return_inverse=True)[1][cases.series])
    of_group = np.zeros(units[1], dtype=np.int64)
    of_group[units[0]] = groups
    is_one_unit = np.bincount(of_group) == 1
    cases = replace(cases, worth=np.where(is_one_unit[groups], 1, cases.worth))
    totals = {
        name: sums(groups, getattr(cases, name) * cases.worth)
        for name in ("baseline", "forecast", "actual", "low", "high", "scale")
    }
    made, needed = (
        (totals[name] - totals["baseline"]) / totals["scale"] for name in ("forecast", "actual")
    )
    first, last = np.full(len(negated), np.iinfo(np.int64).max), np.full(len(negated), -(2**62))
    np.minimum.at(first, groups, cases.period)
    np.maximum.at(last, groups, cases.period)
    return {
        "estimate": -negated,
        "cases": np.bincount(groups),
        "first_period": first,
        "last_period": last,
        "is_one_unit": is_one_unit,
        "verdict": verdicts(made, needed),
        **{name: values for name, values in totals.items() if name != "scale"},
    }
