"""What an approved cycle said, cell by cell. A cell is `row * horizon + column` of its run."""

from dataclasses import dataclass
from typing import NamedTuple
from uuid import UUID

import numpy as np
from django.db.models import Min, Q

from adjustments.consensus.results import Consensus
from adjustments.consensus.selectors import answers_of, consensus_of, own_forecasts
from adjustments.cycles.models import Cycle
from adjustments.estimates.models import Estimate
from adjustments.factors.models import Factor
from adjustments.feedback.selectors import plan_as_scored
from adjustments.plans.models import Plan
from adjustments.rounds.models import Round
from adjustments.track_record.statistics.cases import numbered
from forecasting.runs.selectors import Baseline, baseline_of
from planning.arrays import Arrays, Floats, Ints, Mask
from planning.caching import cached

# By expert and factor that was put to them: its first column, and whether they answered it.
FactorsAsked = dict[tuple[int, int], tuple[int, bool]]
# A portfolio is scored again every month; cycles up to this many cells are kept between times.
_MOST_CACHED_CELLS = 5_000
_COLUMNS: dict[str, dict[str, type]] = {
    "answers": {
        **dict.fromkeys(("cell", "expert", "round", "judgment", "kind"), np.int64),
        **dict.fromkeys(("forecast", "low", "high", "weight"), np.float64),
        "is_own": np.bool_,
    },
    "links": dict.fromkeys(("answer", "judgment"), np.int64),
    "effects": {**dict.fromkeys(("cell", "factor", "kind"), np.int64), "amount": np.float64},
}


@dataclass(frozen=True, eq=False)
class CycleForecasts:
    run: Baseline
    consensus: Floats
    unrefined: Floats
    plan: Floats
    # The consensus of each round that had answers, before any refinement.
    rounds: list[Floats]
    answers: Arrays
    # Which answers each judgment had a part in. Overlapping factors share answers.
    links: Arrays
    effects: Arrays
    # By expert, the cells that they were asked about.
    asked: dict[int, Mask]
    factors_asked: FactorsAsked


class _Judgments(NamedTuple):
    """For each estimate of a round, in order of id: its judgment, and its kind of factor or 0."""

    estimate: Ints
    judgment: Ints
    kind: Ints


def forecasts_of_cycle(revisions: list[Plan], columns: int) -> CycleForecasts:
    """Answers and effects beyond the first `columns` periods may be left out."""
    last = revisions[-1]
    if last.series_count * last.horizon <= _MOST_CACHED_CELLS:
        return _cached(tuple(revisions), last.stamp)
    return _read(revisions, columns)


def stacked(parts: list[Arrays], table: str) -> Arrays:
    return {
        name: np.concatenate([np.empty(0, kind), *(part[name] for part in parts)])
        for name, kind in _COLUMNS[table].items()
    }


@cached
def _cached(revisions: tuple[Plan, ...], _stamp: UUID) -> CycleForecasts:
    return _read(list(revisions), revisions[-1].horizon)


def _read(revisions: list[Plan], columns: int) -> CycleForecasts:
    cycle = revisions[-1].cycle
    run = baseline_of(cycle.run)
    closed = list(cycle.rounds.filter(closed_at__isnull=False))
    answered = [round for round in closed if round.counts]
    if answered and answered[-1].number:
        # Round 0 holds the answers carried in, which then stand in the real rounds too.
        closed, answered = ([one for one in rounds if one.number] for rounds in (closed, answered))
    results = [consensus_of(round) for round in answered]
    rounds = [(result.consensus - result.correction).ravel() for result in results]
    asked: dict[int, Mask] = {}
    answers: list[Arrays] = []
    links: list[Arrays] = []
    factors_asked: FactorsAsked = {}
    factors = _first_factors(cycle)
    for round in closed:
        judgments = _judgments(round)
        said = _answers(round, judgments, columns, asked)
        if round not in answered[-1:]:
            said["weight"][:] = 0
        link = _links(round, judgments, said, factors_asked)
        link["answer"] += sum(len(part["cell"]) for part in answers)
        answers.append(said)
        links.append(link)
    return CycleForecasts(
        run=run,
        consensus=(results[-1].consensus if results else run.mean).ravel(),
        unrefined=rounds[-1] if rounds else run.mean.ravel(),
        plan=plan_as_scored(revisions).ravel(),
        rounds=rounds,
        answers=_with_order(stacked(answers, "answers")),
        links=stacked(links, "links"),
        effects=stacked(
            _effects(cycle, results[-1], columns, factors) if results else [], "effects"
        ),
        asked=asked,
        factors_asked={
            (expert, factors[factor][0]): asking
            for (expert, factor), asking in factors_asked.items()
        },
    )


def _answers(round: Round, judgments: _Judgments, columns: int, asked: dict[int, Mask]) -> Arrays:
    """Also adds to `asked` what each expert was asked in this round."""
    cycle = round.cycle
    is_open = np.isin(cycle.periods, cycle.open_periods)
    is_wanted = np.arange(cycle.horizon) < columns
    parts = []
    for own in own_forecasts(round):
        cells = np.flatnonzero((own.estimate_ids > 0) & is_wanted)
        questions = asked.setdefault(own.expert_id, np.zeros(own.value.size, dtype=bool))
        if round.number:  # Round 0 only holds what was carried in.
            questions |= np.outer(own.covers, is_open).ravel()
        questions[cells] = True
        at = np.searchsorted(judgments.estimate, own.estimate_ids.ravel()[cells])
        ends = {"forecast": own.value, "low": own.low, "high": own.high}
        alike = {
            "expert": own.expert_id,
            "round": round.number,
            "weight": own.weight,
            "is_own": True,
        }
        parts.append(
            {"cell": cells, "judgment": judgments.judgment[at], "kind": judgments.kind[at]}
            | {name: values.ravel()[cells] for name, values in ends.items()}
            | {name: np.full(len(cells), value) for name, value in alike.items()}
        )
    return stacked(parts, "answers")


def _judgments(round: Round) -> _Judgments:
    """A judgment is named by its first estimate, however often that was carried.

    Quantities saved in one go with one justification are one judgment.
    """
    given = round.estimates.given().order_by("pk")
    sources = Estimate.objects.given().filter(
        Q(round=round) | Q(round__in=given.values("carried_from__round")), factor_scope=None
    )
    together = sources.order_by().values_list("submission", "justification").annotate(Min("pk"))
    firsts = {(submission, words): pk for submission, words, pk in together}
    fields = ("pk", "carried_from", "factor_scope__factor__kind", "submission", "justification")
    rows = [
        (pk, (carried_from or pk) if kind else firsts[submission, words], kind or 0)
        for pk, carried_from, kind, submission, words in given.values_list(*fields)
    ]
    return _Judgments(*np.array(rows, dtype=np.int64).reshape(-1, 3).T)


def _links(
    round: Round, judgments: _Judgments, said: Arrays, factors_asked: FactorsAsked
) -> Arrays:
    """Also adds to `factors_asked` this round's factors, and clears "is_own" in `said`."""
    direct = np.flatnonzero(said["kind"] == 0)
    parts = [{"answer": direct, "judgment": said["judgment"][direct]}]
    given = answers_of(round)
    if given is None:
        return stacked(parts, "links")
    experts = np.array(round.seats.values_list("expert", flat=True))
    seats = np.searchsorted(experts, said["expert"])
    for position, effect in enumerate(given.effects):
        inside = np.zeros((len(given.asked), round.cycle.horizon), dtype=bool)
        inside[given.rows(effect["group"]), effect["start"] : effect["stop"]] = True
        ranges = given.ranges[given.ranges["effect"] == position]
        by_seat = np.zeros(len(experts), dtype=np.int64)
        by_seat[ranges["expert"]] = ranges["id"]
        for seat in np.flatnonzero(given.covers[:, given.rows(effect["group"])].any(axis=1)):
            key = int(experts[seat]), int(effect["factor"])
            is_answered = by_seat[seat] not in (0, given.rests[seat])
            if round.number:
                was_answered = factors_asked.get(key, (0, False))[1]
                factors_asked[key] = effect["start"], is_answered or was_answered
        is_under, has_answered = inside.ravel()[said["cell"]], by_seat[seats] > 0
        if len(ranges):
            # Where an expert abstained on a factor, the colleagues' answer stands in for theirs.
            said["is_own"] &= ~is_under | has_answered | (said["kind"] == 0)
        touched = np.flatnonzero(is_under & has_answered)
        at = np.searchsorted(judgments.estimate, by_seat[seats[touched]])
        parts.append({"answer": touched, "judgment": judgments.judgment[at]})
    return stacked(parts, "links")


def _with_order(answers: Arrays) -> Arrays:
    pairs, count = numbered(answers["expert"], answers["cell"])
    latest = np.zeros(count, dtype=np.int64)
    np.maximum.at(latest, pairs, answers["round"])
    first_round = answers["round"].min() if count else 0
    return answers | {
        "shows_habits": (answers["round"] == first_round) & answers["is_own"],
        "is_last": answers["round"] == latest[pairs],
    }


def _first_factors(cycle: Cycle) -> dict[int, tuple[int, int]]:
    """Each factor's first row, which names it through all the cycles it lasts, and its kind."""
    factors = Factor.objects.filter(cycle__portfolio=cycle.portfolio_id).order_by("pk")
    known: dict[int, tuple[int, int]] = {}
    for pk, continues, kind in factors.values_list("pk", "continues", "kind"):
        known[pk] = known[continues][0] if continues in known else pk, kind
    return known


def _effects(
    cycle: Cycle, final: Consensus, columns: int, known: dict[int, tuple[int, int]]
) -> list[Arrays]:
    parts = []
    for factor, rows, span, values in final.factors.cells():
        wanted = np.arange(cycle.horizon)[:columns][span]
        amounts = values[:, : len(wanted)].ravel()
        parts.append(
            {
                "cell": (rows[:, None] * cycle.horizon + wanted).ravel(),
                "factor": np.full(amounts.size, known[factor][0]),
                "kind": np.full(amounts.size, known[factor][1]),
                "amount": amounts,
            }
        )
    return parts
