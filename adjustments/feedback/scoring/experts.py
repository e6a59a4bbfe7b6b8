"""Each expert's report, and the arrays that their guidance and list of estimates read."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from adjustments.feedback.scoring.data import ScoringData
from adjustments.track_record.models import ExpertScorecard
from adjustments.track_record.statistics.cases import (
    Cases,
    Figures,
    numbered,
    of_groups,
    ratio,
    sums,
)
from adjustments.track_record.statistics.formats import FORMAT
from adjustments.track_record.statistics.panel import beside_the_panel
from adjustments.track_record.statistics.panel_history import PanelHistory
from adjustments.track_record.statistics.report import breakdown, full_report
from adjustments.track_record.statistics.verdicts import verdicts
from planning.arrays import Arrays, pack

_MOST_RECENT_CASES = 100_000


def expert_scorecards(
    data: ScoringData, whole: PanelHistory, confidence: float
) -> Iterator[ExpertScorecard]:
    """Unsaved, one for everyone who was asked. `whole` has the stock-outs that `data` lacks."""
    first = whole.cases_of(whole.answers["shows_habits"])
    first = beside_the_panel(first, first.tags["expert"], first.tags["case"])
    history, answers = data.history, data.history.answers
    for expert in sorted(data.asked):
        asked, factors_asked, factors_answered = data.asked[expert].tolist()
        cases = history.cases_of((answers["expert"] == expert) & answers["is_last"])
        groupings = {"kind": cases.tags["kind"]} | {
            tree.dimension.group: tree.group_ids[cases.series] for tree in data.index.trees.values()
        }
        own_first = first.take(first.tags["expert"] == expert)
        report = full_report(cases, own_first, confidence, groupings)
        report["by"]["round"] = _by_round(data, expert)
        is_own = (whole.answers["expert"] == expert) & whole.answers["is_last"]
        yield ExpertScorecard(
            expert_id=expert,
            report=report
            | {
                "format": FORMAT,
                "basis": data.basis,
                "stock_outs": int(is_own.sum()) - len(cases),
                "asked": asked,
                "coverage": ratio(len(cases), asked),
                "factor_coverage": ratio(factors_answered, factors_asked),
                "panel_gain": _panel_gain(data, cases),
                "record": history.records.get(expert, []),
                "guidance": _guidance(cases),
            },
            recent=pack(_recent(data, cases)),
            outcomes=pack(_outcomes(data, expert)),
        )


def _by_round(data: ScoringData, expert: int) -> list[Figures]:
    """Only cases answered more than once show what revising did."""
    answers = data.history.answers
    is_own = answers["expert"] == expert
    chosen = is_own & np.isin(answers["case"], answers["case"][is_own & ~answers["is_last"]])
    return breakdown(data.history.cases_of(chosen), answers["round"][chosen])


def _panel_gain(data: ScoringData, cases: Cases) -> float | None:
    """The consensus on the same cases."""
    consensus = data.history.cases.forecast[cases.tags["case"]]
    before, after = (
        np.abs(said - cases.actual) @ cases.worth for said in (cases.baseline, consensus)
    )
    return ratio(before - after, before)


def _guidance(cases: Cases) -> Figures:
    moved = cases.adjusted()
    ways = {"up": moved.take(moved.adjustment > 0), "down": moved.take(moved.adjustment < 0)}
    return {name: breakdown(part, part.tags["kind"]) for name, part in ways.items()}


def _recent(data: ScoringData, cases: Cases) -> Arrays:
    """The last forecast for each series and period, in whole periods back from the newest."""
    cells, count = numbered(cases.period, cases.series)
    newest = np.zeros(count, dtype=np.int64)
    np.maximum.at(newest, cells, np.arange(len(cases)))
    if count > _MOST_RECENT_CASES:
        periods = cases.period[newest]
        newest = newest[periods >= min(periods[-_MOST_RECENT_CASES] + 1, periods[-1])]
    return {
        "series": data.index.series_ids[cases.series[newest]],
        **{
            name: getattr(cases, name)[newest]
            for name in ("period", "baseline", "forecast", "actual")
        },
    }


def _outcomes(data: ScoringData, expert: int) -> Arrays:
    """Totals over the cases that each judgment had a part in, newest judgment first."""
    is_own = data.history.answers["expert"][data.links["answer"]] == expert
    answer, judgment = data.links["answer"][is_own], data.links["judgment"][is_own]
    case = data.history.answers["case"][answer]
    # A carried judgment met each actual several times. It is shown as it was first given.
    cells, _ = numbered(judgment, data.history.cases.series[case], data.history.cases.period[case])
    earliest = np.unique(cells, return_index=True)[1]
    cases = data.history.cases_of(answer[earliest])
    negated, groups = np.unique(-judgment[earliest], return_inverse=True)
    units = numbered(groups, np.unique(data.index.units, return_inverse=True)[1][cases.series])
    is_one_unit = np.bincount(of_groups(units[0], groups)) == 1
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
