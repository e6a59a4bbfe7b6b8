"""Why an answer is refused."""

import math
from dataclasses import replace

from adjustments.estimates.answers import Answer, Kind, Subject
from adjustments.estimates.expert_round import ExpertRound
from planning.catalogue.scope import Scope
from planning.text import Message, Refusal

LONGEST_TEXT = 4000
_LARGEST = 1e15


def checked(expert_round: ExpertRound, answer: Answer) -> Answer:
    """The answer in the form in which it is stored."""
    answer = replace(
        answer,
        subject=_checked_subject(expert_round, answer.subject),
        justification=_checked_text(answer.justification, "justification"),
        outside_reason=_checked_text(answer.outside_reason, "outside_reason"),
        doubts=_checked_text(answer.doubts, "doubts"),
    )
    on_factor = answer.subject.factor_scope_id is not None
    if answer.kind in (Kind.NO_CHANGE, Kind.PASS):
        zero = 0.0 if on_factor and answer.kind == Kind.NO_CHANGE else None
        return replace(answer, low=zero, value=zero, high=zero, in_units=False)
    if (answer.kind == Kind.FACTOR) != on_factor or answer.subject == Subject():
        raise Refusal("An effect needs a factor, and a quantity needs a period.", on="kind")
    _check_numbers(answer)
    answer = _checked_effect(expert_round, answer) if on_factor else _checked_quantity(answer)
    if (
        answer.in_units
        and expert_round.cycle_baseline.index.unit(expert_round.rows(answer.subject)) is None
    ):
        raise Refusal(
            "These products are counted in different units. "
            "Answer in percent, or for a narrower group.",
            on="in_units",
        )
    if not answer.justification:
        raise Refusal("Give a justification: what do you know?", on="justification")
    return answer


def relative_change(expert_round: ExpertRound, answer: Answer) -> float | None:
    """As a share of the baseline; None where that is zero, or is hidden from the expert."""
    if answer.value is None:
        return None
    if not answer.in_units:
        return answer.value / 100
    level = expert_round.level(answer.subject)
    if expert_round.is_blind or not level:
        return None
    return answer.value / level - (answer.kind == Kind.DIRECT)


def beyond_limits(expert_round: ExpertRound, answer: Answer) -> Message | None:
    change = relative_change(expert_round, answer) or 0
    limit = expert_round.cycle.limit_up if change > 0 else expert_round.cycle.limit_down
    if limit is None or round(abs(change) * 100, 9) <= limit:
        return None
    return Message(
        "A change of %(change)s%% is beyond the limit of %(limit)s%%. Confirm that you mean it.",
        change=100 * change,
        limit=limit,
    )


def outside_quartiles(expert_round: ExpertRound, answer: Answer) -> Message | None:
    panel = expert_round.question_statistics(answer.subject)
    if panel is None or answer.kind == Kind.PASS:
        return None
    level, value = expert_round.level(answer.subject), answer.value
    if value is None:
        # With factors answered, "no change" leaves them in force and says nothing new here.
        if not math.isclose(panel.by_expert.get(expert_round.panelist.expert_id, math.nan), level):
            return None
        value = level
    elif panel.in_percent and answer.in_units:
        value = 100 * value / level if level else 0
    elif not panel.in_percent and not answer.in_units:
        value *= level / 100
    if not panel.is_outlier(value, expert_round.small_spread):
        return None
    return Message(
        "This is outside the middle half of last round's answers (%(lower)s to %(upper)s). "
        "Say why you see it differently.",
        lower=panel.spelled(panel.lower),
        upper=panel.spelled(panel.upper),
    )


def is_asked(expert_round: ExpertRound, subject: Subject) -> bool:
    """Whether an answer that is already stored still counts."""
    if subject.factor_scope_id is not None:
        return subject.factor_scope_id in expert_round.factor_scopes
    rows = expert_round.rows(subject)
    return subject.period is None or bool(len(rows) and expert_round.covers[rows].all())


def _checked_subject(expert_round: ExpertRound, subject: Subject) -> Subject:
    if subject.factor_scope_id is not None:
        if subject.factor_scope_id not in expert_round.factor_scopes:
            raise Refusal("You are not asked about this factor in this round.", on="factor_scope")
        return Subject(subject.factor_scope_id)
    if subject.period is None:
        if subject.scope != Scope():
            raise Refusal("Say which period this is for.", on="period")
        return subject
    if subject.period not in expert_round.cycle.open_periods:
        raise Refusal("This period is not open to judgment.", on="period")
    return replace(subject, scope=checked_scope(expert_round, subject.scope))


def checked_scope(expert_round: ExpertRound, scope: Scope) -> Scope:
    """One name for one thing, so that the worksheet and a question page edit the same answer."""
    rows = expert_round.cycle_baseline.rows(scope)
    if not len(rows) or not expert_round.covers[rows].all():
        raise Refusal("This is outside the part of the portfolio that you answer for.", on="scope")
    if not expert_round.asked[rows].any():
        raise Refusal("These series do not go to the experts in this cycle.", on="scope")
    if len(rows) == 1:
        return expert_round.cycle_baseline.index.scope_of(rows[0])
    return scope.simplified


def _checked_text(text: str, on: str) -> str:
    if len(text) > LONGEST_TEXT:
        raise Refusal("Keep this under %(most)s characters.", on=on, most=LONGEST_TEXT)
    return text.replace("\r\n", "\n").replace("\0", "").strip()


def _check_numbers(answer: Answer) -> None:
    for name in ("low", "value", "high"):
        number = getattr(answer, name)
        if number is not None and not abs(number) < _LARGEST:
            raise Refusal("This is not a finite number of a plausible size.", on=name)
    if (answer.low is None) != (answer.high is None):
        missing = "low" if answer.low is None else "high"
        raise Refusal("Give both ends of the range: pessimistic and optimistic.", on=missing)
    if answer.low is not None and answer.high is not None and answer.low > answer.high:
        raise Refusal(
            "The pessimistic number (%(low)s) is above the optimistic one (%(high)s).",
            on="low",
            low=answer.low,
            high=answer.high,
        )


def _checked_effect(expert_round: ExpertRound, answer: Answer) -> Answer:
    if answer.low is None or answer.high is None:
        raise Refusal("Give both ends of the range: pessimistic and optimistic.", on="low")
    if not answer.in_units and answer.low < -100:
        raise Refusal("Sales cannot fall by more than 100%%.", on="low")
    # A refusal that depends on the baseline would reveal it; the floor at zero still holds.
    if (
        answer.in_units
        and not expert_round.is_blind
        and -answer.low > (level := expert_round.level(answer.subject))
    ):
        raise Refusal(
            "Sales cannot fall by more than 100%%, which is %(level)s a period.",
            on="low",
            level=level,
        )
    return replace(answer, value=(answer.low + answer.high) / 2)


def _checked_quantity(answer: Answer) -> Answer:
    value, low, high = answer.value, answer.low, answer.high
    if value is None:
        if low is None or high is None:
            raise Refusal("Give a quantity.", on="value")
        value = (low + high) / 2
    if min(value, low or 0) < 0:
        raise Refusal("A quantity cannot be below zero.", on="value" if value < 0 else "low")
    if low is not None and high is not None and not low <= value <= high:
        raise Refusal("The quantity must lie between pessimistic and optimistic.", on="value")
    return replace(answer, value=value, in_units=True)
