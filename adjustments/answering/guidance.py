"""What is said beside the fields as numbers are typed. It warns; it never refuses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from adjustments.estimates.answers import Answer, Kind
from adjustments.estimates.checks import beyond_limits, checked, outside_quartiles, relative_change
from adjustments.estimates.expert_round import ExpertRound
from adjustments.track_record.record import own_record
from forecasting.runs.selectors import baseline_of, usual_error_of
from planning.text import Message, Refusal


@dataclass(frozen=True)
class Hint:
    """Of each `topic`, only the first is shown."""

    topic: str
    text: Message
    tone: str = ""


def hints_on(expert_round: ExpertRound, answers: Sequence[Answer]) -> list[Hint]:
    hints: dict[str, Hint] = {}
    records: dict[tuple[int | None, int], Message | None] = {}
    for typed in answers:
        for hint in _hints(expert_round, typed, records):
            if len(answers) > 1 and hint.topic not in ("record", "naive"):
                place = expert_round.label(typed.subject)
                hint = replace(
                    hint, text=Message("%(subject)s: %(cause)s", subject=place, cause=hint.text)
                )
            hints.setdefault(hint.topic, hint)
    return list(hints.values())


def _hints(
    expert_round: ExpertRound, typed: Answer, records: dict[tuple[int | None, int], Message | None]
) -> Iterator[Hint]:
    if (typed.low is None) != (typed.high is None):
        return  # The other end is still to come.
    try:
        answer = checked(expert_round, replace(typed, justification="…"))
    except Refusal as refusal:
        yield Hint("fault", refusal.message, "bad")
        return
    if too_large := beyond_limits(expert_round, answer):
        yield Hint("limit", too_large, "warn")
    if outside := outside_quartiles(expert_round, answer):
        yield Hint("outside", outside, "warn")
    change = relative_change(expert_round, answer)
    if change and not expert_round.is_blind:
        yield from _against_baseline(expert_round, answer, change)
    # An effect in units has a direction even where the baseline is hidden.
    push = answer.value if answer.kind == Kind.FACTOR else change
    if not push:
        return
    on_factor = expert_round.factor_scopes.get(answer.subject.factor_scope_id or 0)
    habit = on_factor.factor.kind_id if on_factor else None, 1 if push > 0 else -1
    if habit not in records:
        records[habit] = own_record(
            expert_round.panelist.expert, expert_round.cycle.portfolio, *habit
        )
    if record := records[habit]:
        yield Hint("record", record)


def _against_baseline(expert_round: ExpertRound, answer: Answer, change: float) -> Iterator[Hint]:
    run, rows = baseline_of(expert_round.cycle.run), expert_round.rows(answer.subject)
    tested = rows[np.isfinite(run.mad[rows])]
    level = (
        expert_round.cycle_baseline.mean[
            tested, expert_round.cycle_baseline.columns(expert_round.periods(answer.subject))
        ]
        .mean(axis=1)
        .sum()
    )
    if not level:
        return
    usual_error = (usual_error_of(expert_round.cycle.run, tested) or 0) / level
    if abs(change) <= usual_error:
        small = Message(
            "A change of %(change)s%% is inside the baseline's usual error of ±%(error)s%%. "
            "Small adjustments tend to add noise.",
            change=round(100 * change, 1),
            error=round(100 * usual_error, 1),
        )
        yield Hint("small", small, "warn")
    if run.mad[tested].sum() < run.naive_mad[tested].sum():
        beaten = Message(
            "The baseline has been beating the naive forecast here. Adjust only on new information."
        )
        yield Hint("naive", beaten)
