"""What is said beside the fields as numbers are typed. It warns; it never refuses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from adjustments.estimates.answers import Answer, Kind
from adjustments.estimates.checks import beyond_limits, checked, outside_quartiles, relative_change
from adjustments.estimates.desk import Desk
from adjustments.track_record.record import own_record
from forecasting.runs.selectors import baseline_of
from planning.text import Message, Refusal


@dataclass(frozen=True)
class Hint:
    """Of each `topic`, only the first is shown."""

    topic: str
    text: Message
    tone: str = ""


def hints_on(desk: Desk, answers: Sequence[Answer]) -> list[Hint]:
    hints: dict[str, Hint] = {}
    records: dict[tuple[int | None, int], Message | None] = {}
    for typed in answers:
        for hint in _hints(desk, typed, records):
            if len(answers) > 1 and hint.topic not in ("record", "naive"):
                place = desk.label(typed.subject)
                hint = replace(
                    hint, text=Message("%(subject)s: %(cause)s", subject=place, cause=hint.text)
                )
            hints.setdefault(hint.topic, hint)
    return list(hints.values())


def _hints(
    desk: Desk, typed: Answer, records: dict[tuple[int | None, int], Message | None]
) -> Iterator[Hint]:
    if (typed.low is None) != (typed.high is None):
        return  # The other end is still to come.
    try:
        answer = checked(desk, replace(typed, justification="…"))
    except Refusal as refusal:
        yield Hint("fault", refusal.message, "bad")
        return
    if too_large := beyond_limits(desk, answer):
        yield Hint("limit", too_large, "warn")
    if outside := outside_quartiles(desk, answer):
        yield Hint("outside", outside, "warn")
    change = relative_change(desk, answer)
    if change and not desk.is_blind:
        yield from _against_baseline(desk, answer, change)
    # An effect in units has a direction even where the baseline is hidden.
    push = answer.value if answer.kind == Kind.FACTOR else change
    if not push:
        return
    on_factor = desk.factor_scopes.get(answer.subject.factor_scope_id or 0)
    habit = on_factor.factor.kind_id if on_factor else None, 1 if push > 0 else -1
    if habit not in records:
        records[habit] = own_record(desk.panelist.expert, desk.cycle.portfolio, *habit)
    if record := records[habit]:
        yield Hint("record", record)


def _against_baseline(desk: Desk, answer: Answer, change: float) -> Iterator[Hint]:
    run, rows = baseline_of(desk.cycle.run), desk.rows(answer.subject)
    tested = rows[np.isfinite(run.mad[rows])]
    level = (
        desk.frame.baseline[tested, desk.frame.columns(desk.periods(answer.subject))]
        .mean(axis=1)
        .sum()
    )
    if not level:
        return
    usual_error = run.mad[tested].sum() / level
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
