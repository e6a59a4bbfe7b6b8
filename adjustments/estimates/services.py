from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from statistics import fmean
from uuid import UUID, uuid4

from django.db import transaction
from django.utils import timezone

from adjustments.cycles.edits import required_text
from adjustments.estimates.answers import SAID, Answer, Kind, Subject
from adjustments.estimates.carrying import copy_answers
from adjustments.estimates.checks import beyond_limits, checked, is_asked, outside_quartiles
from adjustments.estimates.expert_round import MOST_IN_A_QUERY, ExpertRound
from adjustments.estimates.limits import unchecked_answers
from adjustments.estimates.models import Estimate
from adjustments.estimates.wording import said
from adjustments.panel.locks import lock_panelist
from adjustments.rounds.models import Round
from adjustments.rounds.selectors import round_before
from planning.accounts.models import User
from planning.audit.services import record
from planning.text import Conflict, Message, Refusal, counted


class RefusedAnswers(Refusal):
    """`faults` holds the cause for every answer at fault. Nothing was saved."""

    def __init__(self, expert_round: ExpertRound, faults: Mapping[Subject, Refusal]) -> None:
        subject, first = next(iter(faults.items()))
        message = Message(
            "%(subject)s: %(cause)s", subject=expert_round.label(subject), cause=first.message
        )
        super().__init__(message, on=first.field)
        self.faults = faults


class StaleAnswers(RefusedAnswers, Conflict):
    pass


@transaction.atomic
def save_estimates(
    *, actor: User, round: Round, answers: Iterable[Answer], confirmed: bool = False
) -> list[Estimate]:
    """Save all the answers or none. `confirmed` accepts changes beyond the cycle's limits."""
    return _save(actor, _lock_expert_round(actor, round), answers, confirmed)


@transaction.atomic
def give_second_estimates(
    *, actor: User, round: Round, answers: Iterable[Answer], doubts: str, confirmed: bool = False
) -> list[Estimate]:
    """Average each answer with the first estimate of the same thing."""
    expert_round = _lock_expert_round(actor, round)
    if not expert_round.cycle.asks_second:
        raise Refusal("This cycle does not ask for second estimates.")
    doubts = required_text(doubts, Message("List why your first answer could be wrong."), "doubts")
    averaged, faults = [], {}
    for answer in answers:
        try:
            averaged.append(_averaged(expert_round, replace(answer, doubts=doubts)))
        except Refusal as refusal:
            faults[answer.subject] = refusal
    if faults:
        raise RefusedAnswers(expert_round, faults)
    return _save(actor, expert_round, averaged, confirmed)


@transaction.atomic
def add_nothing(*, actor: User, round: Round) -> tuple[int, int]:
    """Finish: keep the earlier answers, and abstain on whatever has none.

    Returns how many were confirmed, and how many need a reason first. Those count meanwhile.
    """
    expert_round = _lock_expert_round(actor, round)
    if not expert_round.cycle.carry:
        earlier = Estimate.objects.given().filter(round=round_before(round), expert=actor)
        copy_answers(earlier.exclude(key__in=expert_round.estimates.values("key")), round)
    subjects = [*map(Subject, expert_round.factor_scopes), Subject()]
    answered = expert_round.current([one.key for one in subjects])
    silent = [Answer(Kind.PASS, one) for one in subjects if one.key not in answered]
    _write(actor, expert_round, silent, answered)
    return _confirm_standing(actor, expert_round)


@transaction.atomic
def withdraw_answers(*, actor: User, round: Round, submission: UUID) -> None:
    """Take back what was saved in one go, also for periods that have closed to judgment."""
    expert_round = _lock_expert_round(actor, round)
    stored = {one.key: one for one in expert_round.estimates.given().filter(submission=submission)}
    _write(
        actor, expert_round, [Answer(Kind.PASS, Subject.from_key(key)) for key in stored], stored
    )


@transaction.atomic
def confirm_large_changes(*, actor: User, round: Round) -> None:
    """Stand by the blind answers that turned out to be beyond the limits."""
    expert_round = _lock_expert_round(actor, round)
    stored = {one.key: one for one in unchecked_answers(expert_round)}
    answers = [
        replace(Answer.repeating(one), second=one.second, doubts=one.doubts)
        for one in stored.values()
    ]
    _write(actor, expert_round, answers, stored)


@transaction.atomic
def reveal_baseline(*, actor: User, round: Round) -> None:
    expert_round = _lock_expert_round(actor, round)
    if not expert_round.is_blind:
        return
    if not Estimate.objects.given().filter(round=round, expert=actor).exists():
        raise Refusal("Give at least one answer before you see the baseline.")
    expert_round.panelist.revealed_at = timezone.now()
    expert_round.panelist.save(update_fields=["revealed_at"])
    summary = Message("Saw the baseline of %(cycle)s", cycle=expert_round.cycle)
    record(actor, "estimate.reveal", expert_round.round, summary, planners_only=True)


def _lock_expert_round(actor: User, round: Round) -> ExpertRound:
    panelist = lock_panelist(actor, round.cycle_id)
    # Read after the lock: a closing that was under way has finished by now.
    round = panelist.cycle.rounds.get(pk=round.pk)
    if not round.is_open:
        raise Conflict(
            "Round %(number)s has closed, so this answer was not saved.", number=round.number
        )
    return ExpertRound.of(round, panelist)


def _save(
    actor: User, expert_round: ExpertRound, answers: Iterable[Answer], confirmed: bool
) -> list[Estimate]:
    accepted, faults = {}, {}
    for typed in answers:
        try:
            answer = checked(expert_round, typed)
            if answer.subject.key in accepted:
                raise Refusal("This is answered twice.")
            accepted[answer.subject.key] = typed.subject, answer
        except Refusal as refusal:
            faults[typed.subject] = refusal
    current = expert_round.current(list(accepted))
    changes, repeated = [], []
    for key, (subject, answer) in accepted.items():
        stored = current.get(key)
        # A repeat is no change and no conflict, so a double click does no harm.
        if stored and _is_repeat(expert_round, answer, stored):
            if not stored.is_unconfirmed:
                continue
            repeated.append(stored)
            objection = _unexplained(expert_round, answer)
        else:
            changes.append(answer)
            objection = _objection(expert_round, answer, stored, confirmed)
        if objection:
            faults[subject] = objection
    if faults:
        is_stale = all(isinstance(fault, Conflict) for fault in faults.values())
        raise (StaleAnswers if is_stale else RefusedAnswers)(expert_round, faults)
    _confirm(actor, expert_round, repeated)
    current |= _write(actor, expert_round, changes, current)
    return [current[key] for key in accepted]


def _is_repeat(expert_round: ExpertRound, answer: Answer, stored: Estimate) -> bool:
    """A blind quantity beyond the limits is given anew once its author can see that it is."""
    if not answer.repeats(stored) or answer.doubts not in ("", stored.doubts):
        return False
    return not (stored.is_blind and stored.in_units and beyond_limits(expert_round, answer))


def _objection(
    expert_round: ExpertRound, answer: Answer, stored: Estimate | None, confirmed: bool
) -> Refusal | None:
    if stored and answer.version not in (None, stored.version):
        return Conflict(
            "You saved “%(stored)s” elsewhere since this was opened, and now gave “%(typed)s”. "
            "Save again to replace it.",
            on="version",
            stored=said(stored),
            typed=said(answer),
        )
    if not confirmed and (too_large := beyond_limits(expert_round, answer)):
        return Refusal(too_large, on="confirmed")
    return _unexplained(expert_round, answer)


def _unexplained(expert_round: ExpertRound, answer: Answer) -> Refusal | None:
    if not answer.outside_reason and (outside := outside_quartiles(expert_round, answer)):
        return Refusal(outside, on="outside_reason")
    return None


def _confirm_standing(actor: User, expert_round: ExpertRound) -> tuple[int, int]:
    standing, explained = list(expert_round.estimates.unconfirmed()), []
    for estimate in standing:
        answer = Answer.repeating(estimate)
        is_open = answer.subject.period in (None, *expert_round.cycle.open_periods)
        if not (
            is_open
            and is_asked(expert_round, answer.subject)
            and _unexplained(expert_round, answer)
        ):
            explained.append(estimate)
    _confirm(actor, expert_round, explained)
    return len(explained), len(standing) - len(explained)


def _confirm(actor: User, expert_round: ExpertRound, estimates: Sequence[Estimate]) -> None:
    if not estimates:
        return
    for estimate in estimates:
        estimate.confirmed_in = expert_round.round
    _update([one.pk for one in estimates], confirmed_in=expert_round.round)
    summary = counted(
        "Confirmed %(count)s estimate in %(cycle)s",
        "Confirmed %(count)s estimates in %(cycle)s",
        len(estimates),
        cycle=expert_round.cycle,
    )
    record(actor, "estimate.confirm", expert_round.round, summary, planners_only=True)


def _update(ids: Sequence[int], **values: object) -> None:
    for start in range(0, len(ids), MOST_IN_A_QUERY):
        Estimate.objects.filter(pk__in=ids[start : start + MOST_IN_A_QUERY]).update(**values)


def _write(
    actor: User,
    expert_round: ExpertRound,
    answers: Sequence[Answer],
    current: Mapping[str, Estimate],
) -> dict[str, Estimate]:
    if not answers:
        return {}
    now, submission = timezone.now(), uuid4()
    written = {}
    for answer in answers:
        subject, key = answer.subject, answer.subject.key
        written[key] = Estimate(
            round=expert_round.round,
            expert=actor,
            key=key,
            factor_scope_id=subject.factor_scope_id,
            period=subject.period,
            is_blind=expert_round.is_blind,
            version=current[key].version + 1 if key in current else 1,
            submission=submission,
            given_at=now,
            **subject.scope.columns,
            **{name: getattr(answer, name) for name in ("kind", "second", "doubts", *SAID)},
        )
    _update([current[key].pk for key in written if key in current], replaced_at=now)
    Estimate.objects.bulk_create(written.values(), batch_size=2000)
    summary = counted(
        "Saved %(count)s estimate in %(cycle)s",
        "Saved %(count)s estimates in %(cycle)s",
        len(written),
        cycle=expert_round.cycle,
    )
    record(actor, "estimate.save", expert_round.round, summary, planners_only=True)
    return written


def _averaged(expert_round: ExpertRound, typed: Answer) -> Answer:
    second = checked(
        expert_round, replace(typed, justification=typed.justification or typed.doubts)
    )
    first = expert_round.estimates.filter(key=second.subject.key, doubts="").last()
    if first is None or first.kind not in (Kind.FACTOR, Kind.DIRECT) or first.kind != second.kind:
        raise Refusal("A second estimate follows a first one that has numbers.")
    if first.in_units != second.in_units:
        raise Refusal("Give the second estimate in the same terms as the first.", on="in_units")

    def mean(name: str) -> float | None:
        """Where only one of the two has a range, the other's quantity stands for both its ends."""
        given = [(getattr(one, name), one.value) for one in (first, second)]
        if all(end is None for end, _ in given):
            return None
        return fmean(value or 0 if end is None else end for end, value in given)

    return replace(
        second,
        low=mean("low"),
        value=mean("value"),
        high=mean("high"),
        second=[second.low, second.value, second.high],
        justification=first.justification,
        outside_reason=second.outside_reason or first.outside_reason,
    )
