"""The record of a meeting, as plain JSON that a plan keeps. `plans.minutes` reads it back."""

from typing import Any

from adjustments.meeting.agenda import agenda_of, settled
from adjustments.meeting.models import Decision
from adjustments.meeting.notes import actions_at
from adjustments.meeting.proposals import Proposal
from adjustments.meeting.sitting import Sitting
from adjustments.meeting.wording import scope_name


def take_minutes(sitting: Sitting) -> dict[str, Any]:
    layout, items = sitting.basis.layout, agenda_of(sitting)
    return {
        "attendees": sitting.meeting.attendees,
        "agenda": [
            {
                "scope": scope_name(layout, item.scope).to_json(),
                "reasons": [reason.message.to_json() for reason in item.reasons],
                "is_decided": is_decided,
            }
            for item, is_decided in zip(items, settled(sitting, items), strict=True)
        ],
        "decisions": [_decision(sitting, decision) for decision in sitting.decisions],
        "comments": [
            {
                "scope": scope_name(layout, comment.scope).to_json(),
                "text": comment.text,
                "author": str(comment.author),
            }
            for comment in sitting.cycle.comments.select_related("author")
        ],
        "actions": [
            {
                "text": action.text,
                "owner": str(action.owner),
                "due_on": action.due_on.isoformat(),
                "is_done": action.done_at is not None,
                "outcome": action.outcome,
            }
            for action in actions_at(sitting.cycle)
        ],
        "approvals": [
            {"author": str(approval.approver), "at": approval.given_at.isoformat()}
            for approval in sitting.approvals()
        ],
    }


def _decision(sitting: Sitting, decision: Decision) -> dict[str, Any]:
    layout, proposal = sitting.basis.layout, Proposal.of(decision)
    move = proposal.move(sitting.basis)
    unit, overruled = layout.unit(move.rows), sitting.overruled.get(decision)
    totals = {"consensus": sitting.basis.consensus.consensus, "plan": sitting.draft.plan}
    return {
        "scope": scope_name(layout, decision.scope).to_json(),
        "number": decision.made_in,
        "first_period": decision.first_period,
        "last_period": decision.last_period,
        "summary": proposal.summary.to_json(),
        "overruled": overruled and overruled.to_json(),
        "reason": decision.reason,
        "author": str(decision.author),
        "at": decision.made_at.isoformat(),
        "revision": decision.revision,
        "unit": unit,
        **{
            name: None if unit is None else float(values[move.cells].sum())
            for name, values in totals.items()
        },
    }
