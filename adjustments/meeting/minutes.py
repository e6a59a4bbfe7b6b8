"""The record of a meeting, as plain JSON that a plan keeps. `plans.minutes` reads it back."""

from typing import Any

from adjustments.meeting.agenda import agenda_of, settled
from adjustments.meeting.models import Decision
from adjustments.meeting.notes import actions_at
from adjustments.meeting.proposals import Proposal
from adjustments.meeting.state import MeetingState, moving
from adjustments.meeting.wording import scope_name


def take_minutes(meeting_state: MeetingState) -> dict[str, Any]:
    index, items = meeting_state.inputs.index, agenda_of(meeting_state)
    moves = list(moving(meeting_state.decisions))
    shifts = {moves[at]: shift for at, shift in meeting_state.draft.shifts.items()}
    return {
        "attendees": meeting_state.meeting.attendees,
        "agenda": [
            {
                "scope": scope_name(index, item.scope).to_json(),
                "reasons": [reason.message.to_json() for reason in item.reasons],
                "periods": [
                    one and [one[0], one[-1]]
                    for one in (reason.named_periods for reason in item.reasons)
                ],
                "is_decided": is_decided,
            }
            for item, is_decided in zip(items, settled(meeting_state, items), strict=True)
        ],
        "decisions": [
            _decision(meeting_state, decision, shifts.get(decision))
            for decision in meeting_state.decisions
        ],
        "comments": [
            {
                "scope": scope_name(index, comment.scope).to_json(),
                "text": comment.text,
                "author": str(comment.author),
            }
            for comment in meeting_state.cycle.comments.select_related("author")
        ],
        "actions": [
            {
                "text": action.text,
                "owner": str(action.owner),
                "due_on": action.due_on.isoformat(),
                "is_done": action.done_at is not None,
                "outcome": action.outcome,
            }
            for action in actions_at(meeting_state.cycle)
        ],
        "approvals": [
            {"author": str(approval.approver), "at": approval.given_at.isoformat()}
            for approval in meeting_state.approvals()
        ],
    }


def _decision(
    meeting_state: MeetingState, decision: Decision, shift: tuple[float, float] | None
) -> dict[str, Any]:
    """`shift` is its own effect. Other decisions also lie between the consensus and the plan."""
    index, proposal = meeting_state.inputs.index, Proposal.of(decision)
    move = proposal.move(meeting_state.inputs)
    unit, overruled = index.unit(move.rows), meeting_state.overruled.get(decision)
    totals = {
        "consensus": meeting_state.inputs.start.rounded("consensus"),
        "plan": meeting_state.draft.plan,
    }
    return {
        "scope": scope_name(index, decision.scope).to_json(),
        "number": decision.made_in,
        "first_period": decision.first_period,
        "last_period": decision.last_period,
        "summary": proposal.summary.to_json(),
        "overruled": overruled and overruled.to_json(),
        "reason": decision.reason,
        "author": str(decision.author),
        "at": decision.made_at.isoformat(),
        "revision": decision.revision,
        "is_carried": decision.is_carried,
        "this_cycle_only": decision.this_cycle_only,
        "shift": None if unit is None else shift,
        "unit": unit,
        **{
            name: None if unit is None else float(values[move.cells].sum())
            for name, values in totals.items()
        },
    }
