"""Making, trying out and undoing decisions."""

from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID, uuid4

import numpy as np
from django.utils import timezone

from adjustments.cycles.locks import require_state
from adjustments.cycles.models import UNFINISHED, Cycle
from adjustments.meeting.arithmetic.draft import Draft
from adjustments.meeting.arithmetic.moves import Move
from adjustments.meeting.inputs import HELD, freeze
from adjustments.meeting.models import Decision, DecisionKind
from adjustments.meeting.proposals import Proposal
from adjustments.meeting.replay import replay
from adjustments.meeting.state import MeetingState, moving, writing_to
from adjustments.meeting.wording import scope_name
from adjustments.plans.access import DECIDERS
from planning.accounts.models import User
from planning.audit.services import record
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.text import Conflict, Message, Refusal, counted

_SELF_EXPLAINING = (
    DecisionKind.CONSENSUS,
    DecisionKind.LAST_PLAN,
    DecisionKind.LOCK,
    DecisionKind.RELEASE,
    DecisionKind.UNLOCK,
    DecisionKind.REST,
)


@dataclass(frozen=True, eq=False)
class Effect:
    move: Move
    before: Draft
    after: Draft

    @property
    def changed(self) -> int:
        """How many series move, in the whole plan: under a cap, one's gain is another's loss."""
        moved = self.before.plan != self.after.plan
        moved |= self.before.unconstrained != self.after.unconstrained
        return int(moved.any(axis=1).sum())

    @property
    def left_alone(self) -> int:
        return int(self.before.left_alone(self.move).any(axis=1).sum())

    @property
    def overrules(self) -> bool:
        return self.after.standing()[: len(self.before.moves)] != self.before.standing()


def effect_of(meeting_state: MeetingState, proposal: Proposal) -> Effect:
    """What a decision would do, or the refusal that it would meet."""
    require_state(meeting_state.cycle, *HELD)
    proposal.check(meeting_state.inputs)
    move, before = proposal.move(meeting_state.inputs), meeting_state.draft
    return Effect(move, before, before if move.kind == DecisionKind.REST else before.after(move))


def decide(
    *,
    actor: User,
    cycle: Cycle,
    proposal: Proposal,
    version: int,
    reason: str = "",
    this_cycle_only: bool = False,
) -> Decision:
    """`version` is the meeting's as its author saw it. Changes to other scopes do not matter."""
    actor.require(*DECIDERS)
    with writing_to(cycle) as meeting_state:
        proposal.check(meeting_state.inputs)
        _require_reason([proposal], reason)
        require_scope(meeting_state, proposal.scope)
        if proposal.kind != DecisionKind.REST:
            _require_unchanged(meeting_state, proposal, version)
        elif meeting_state.rest_accepted:
            raise Conflict(
                "%(name)s has already accepted the rest.", name=meeting_state.rest_accepted.author
            )
        effect_of(meeting_state, proposal)
        [decision] = _write(actor, meeting_state, [proposal], reason, this_cycle_only, None)
        summary = Message(
            "Decided in %(cycle)s: %(what)s.", cycle=cycle, what=_title(meeting_state, decision)
        )
        record(actor, "meeting.decide", decision, summary, details={"reason": decision.reason})
    return decision


def write_batch(
    *,
    actor: User,
    meeting_state: MeetingState,
    proposals: Sequence[Proposal],
    reason: str,
    this_cycle_only: bool = False,
) -> UUID:
    """Save decisions as one. The caller is `writing_to` the cycle, and has tried them in order."""
    actor.require(*DECIDERS)
    _require_reason(proposals, reason)
    _require_in_master_data([proposal.scope for proposal in proposals])
    batch, cycle = uuid4(), meeting_state.cycle
    _write(actor, meeting_state, proposals, reason, this_cycle_only, batch)
    summary = counted(
        "Saved %(count)s decision in %(cycle)s.",
        "Saved %(count)s decisions in %(cycle)s.",
        len(proposals),
        cycle=cycle,
    )
    record(actor, "meeting.decide", cycle, summary, details={"reason": reason.strip()})
    return batch


def accept_the_rest(*, actor: User, cycle: Cycle) -> Decision:
    """Note that whatever has no decision keeps the consensus. It changes no number."""
    proposal = Proposal(DecisionKind.REST, Scope(), cycle.periods)
    return decide(actor=actor, cycle=cycle, proposal=proposal, version=0)


def undo_decision(*, actor: User, decision: Decision, with_batch: bool = False) -> None:
    """The plan becomes what it would have been had the decision never been made."""
    actor.require(*DECIDERS)
    with writing_to(decision.cycle, *UNFINISHED) as meeting_state:
        cycle = meeting_state.cycle
        chosen = {"batch": decision.batch} if with_batch and decision.batch else {"pk": decision.pk}
        standing = cycle.decisions.filter(undone_in=None, **chosen)
        undone = set(standing.values_list("pk", flat=True))
        if not undone:
            raise Conflict("This decision has already been undone.")
        _require_independent(meeting_state, undone)
        meeting_state.meeting.version += 1
        decision.undone_in, decision.undone_by = meeting_state.meeting.version, actor
        standing.update(undone_in=decision.undone_in, undone_by=actor)
        what = _title(meeting_state, decision)
        if len(undone) > 1:
            what = counted("%(count)s decision", "%(count)s decisions", len(undone))
        summary = Message("Undone in %(cycle)s: %(what)s.", cycle=cycle, what=what)
        record(actor, "meeting.undo", decision, summary)


def decisions_touching(meeting_state: MeetingState, scope: Scope) -> list[Decision]:
    inside = meeting_state.inputs.index.mask(scope)
    pairs = zip(moving(meeting_state.decisions), meeting_state.draft.moves, strict=True)
    return [decision for decision, move in pairs if inside[move.rows].any()]


def require_scope(meeting_state: MeetingState, scope: Scope) -> None:
    meeting_state.inputs.rows(scope)
    _require_in_master_data([scope])


def _require_in_master_data(scopes: Sequence[Scope]) -> None:
    for level, model in LEVELS.items():
        ids = {getattr(scope, level) for scope in scopes} - {None}
        if ids and model._default_manager.filter(pk__in=ids).count() < len(ids):
            raise Refusal("This group has been deleted from the master data.")


def _require_reason(proposals: Sequence[Proposal], reason: str) -> None:
    if not reason.strip() and any(one.kind not in _SELF_EXPLAINING for one in proposals):
        raise Refusal("Give the reason for this decision.", on="reason")


def _require_independent(meeting_state: MeetingState, undone: set[int]) -> None:
    ids, before = meeting_state.move_ids, meeting_state.draft
    left = tuple(pk for pk in ids if pk not in undone)
    after, unmet = replay(meeting_state.inputs, left), {ids[at] for at in before.unmet}
    for at, cause in after.unmet.items():
        if left[at] not in unmet and not after.moves[at].is_carried:
            raise Refusal(
                "Another decision depends on this one, so undo that first. %(cause)s", cause=cause
            )
    # An earlier lock comes back with its own numbers when an unlocking is undone.
    since, first = np.zeros(after.plan.shape, dtype=bool), min(undone)
    for pk, move in zip(left, after.moves, strict=True):
        if move.kind == DecisionKind.LOCK and pk > first:
            since[move.cells] = True
    if (after.plan != before.plan)[since & ~np.isnan(after.locked_at)].any():
        raise Refusal("This would move numbers that are locked. Undo the lock first.")


def _write(
    actor: User,
    meeting_state: MeetingState,
    proposals: Sequence[Proposal],
    reason: str,
    this_cycle_only: bool,
    batch: UUID | None,
) -> list[Decision]:
    meeting, now = meeting_state.meeting, timezone.now()
    freeze(meeting_state.cycle, meeting_state.inputs)
    decisions = [
        Decision(
            cycle=meeting_state.cycle,
            kind=proposal.kind,
            first_period=proposal.periods[0],
            last_period=proposal.periods[-1],
            value=proposal.value,
            per_period=proposal.per_period,
            per_series=proposal.per_series,
            limits=list(proposal.limits),
            plan=proposal.plan,
            batch=batch,
            this_cycle_only=this_cycle_only,
            reason=reason.strip(),
            author=actor,
            made_at=now,
            revision=meeting.revision,
            made_in=version,
            **proposal.scope.columns,
        )
        for version, proposal in enumerate(proposals, meeting.version + 1)
    ]
    meeting.version += len(decisions)
    return Decision.objects.bulk_create(decisions, batch_size=2000)


def _require_unchanged(meeting_state: MeetingState, proposal: Proposal, version: int) -> None:
    if version == meeting_state.meeting.version:
        return
    if not 0 <= version < meeting_state.meeting.version:
        raise Refusal("This meeting has had no such version.", on="version")
    # A version that no decision accounts for came from going back to the experts.
    accounted = {number for one in meeting_state.log for number in (one.made_in, one.undone_in)}
    if not accounted.issuperset(range(version + 1, meeting_state.meeting.version + 1)):
        raise Conflict("The experts have been asked again since. Check the effect and save again.")
    move = proposal.move(meeting_state.inputs)
    seen, now = (
        meeting_state.replay(meeting_state.standing(version)),
        meeting_state.draft,
    )
    since = [one for one in meeting_state.log if max(one.made_in, one.undone_in or 0) > version]
    rivals = [one for one in since if _overlaps(meeting_state, one, move)]
    if not rivals and np.array_equal(seen.plan[move.cells], now.plan[move.cells]):
        return
    last = max(rivals or since, key=lambda one: one.undone_in or one.made_in)
    who = {"name": last.undone_by or last.author, "what": _title(meeting_state, last)}
    news = (
        Message("%(name)s has just undone a decision (%(what)s).", **who)
        if last.undone_in
        else Message("%(name)s decided first (%(what)s).", **who)
    )
    if meeting_state.inputs.index.unit(move.rows) is None:
        raise Conflict("%(news)s Check the effect and save again.", news=news)
    raise Conflict(
        "%(news)s You saw a plan of %(seen)s here, and it is now %(now)s. "
        "Check the effect and save again.",
        news=news,
        seen=seen.plan[move.cells].sum(),
        now=now.plan[move.cells].sum(),
    )


def _overlaps(meeting_state: MeetingState, decision: Decision, move: Move) -> bool:
    other = Proposal.of(decision).move(meeting_state.inputs)
    return (
        other.kind != DecisionKind.REST
        and other.columns.start < move.columns.stop
        and move.columns.start < other.columns.stop
        and bool(np.isin(other.rows, move.rows).any())
    )


def _title(meeting_state: MeetingState, decision: Decision) -> Message:
    scope = scope_name(meeting_state.inputs.index, decision.scope)
    return Message("%(scope)s, %(decision)s", scope=scope, decision=Proposal.of(decision).summary)
