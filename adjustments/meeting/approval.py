"""Approving exactly the numbers that were seen, and reopening them for a revision."""

from django.db.models import Q
from django.urls import reverse

from adjustments.cycles.models import Cycle
from adjustments.meeting.inputs import freeze
from adjustments.meeting.minutes import take_minutes
from adjustments.meeting.state import MeetingState, writing_to
from adjustments.plans.access import DECIDERS
from adjustments.plans.large_workbooks import is_large, order_workbook
from adjustments.plans.models import Plan, PlanContent
from adjustments.plans.outlook_history import outlooks_to_record
from adjustments.plans.selectors import minutes_of
from adjustments.plans.signals import after_approval
from adjustments.plans.storage import pack_index
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.catalogue.scope import Scope
from planning.inbox.services import notify
from planning.text import Conflict, Message, Refusal


def approve(*, actor: User, cycle: Cycle, fingerprint: str) -> Plan | None:
    """Returns the plan, or None while the portfolio asks for more approvals."""
    actor.require(Role.APPROVER)
    with writing_to(cycle) as meeting_state:
        if fingerprint != meeting_state.fingerprint:
            raise Conflict(
                "The numbers have changed since you saw them, so nothing was approved. "
                "Look at them again."
            )
        approvers = {approval.approver for approval in meeting_state.approvals()}
        is_enough = len(approvers | {actor}) >= meeting_state.settings.approvals_required
        if actor in approvers and not is_enough:
            raise Conflict("You have already approved these numbers. Another approver must too.")
        freeze(meeting_state.cycle, meeting_state.inputs)
        meeting_state.cycle.approvals.get_or_create(approver=actor, fingerprint=fingerprint)
        summary = Message("Approved the numbers of %(cycle)s.", cycle=meeting_state.cycle)
        record(actor, "meeting.approve", cycle, summary, details={"fingerprint": fingerprint})
        if is_enough:
            return _publish(actor, meeting_state)
        others = User.objects.filter(is_approver=True)
        notify(
            (user for user in others if user != actor and user not in approvers),
            Message("%(cycle)s is waiting for your approval", cycle=meeting_state.cycle),
            path=reverse("meeting:approval", args=[cycle.pk]),
        )
    return None


def reopen(*, actor: User, plan: Plan, reason: str) -> None:
    """Take the cycle back to its meeting. `plan` stands until the next revision is approved."""
    actor.require(*DECIDERS)
    if not reason.strip():
        raise Refusal("Give the reason for reopening this plan.", on="reason")
    with writing_to(plan.cycle, Cycle.State.APPROVED) as meeting_state:
        if plan.revision != meeting_state.meeting.revision:
            raise Conflict("A later revision has replaced this plan. Reopen that one.")
        meeting_state.meeting.revision += 1
        meeting_state.meeting.reopened_because = reason.strip()
        meeting_state.cycle.move_to(Cycle.State.MEETING)
        summary = Message("Reopened the plan of %(cycle)s", cycle=meeting_state.cycle)
        record(actor, "plan.reopen", plan, summary, details={"reason": reason.strip()})
        notify(
            User.objects.filter(Q(is_planner=True) | Q(is_approver=True)).exclude(pk=actor.pk),
            summary,
            body=Message("The reason: %(reason)s", reason=reason.strip()),
            path=reverse("meeting:agenda", args=[plan.cycle_id]),
        )


def keep_approved_plan(*, actor: User, plan: Plan) -> None:
    """End a reopening without a new revision."""
    actor.require(*DECIDERS)
    with writing_to(plan.cycle) as meeting_state:
        if plan.revision != meeting_state.meeting.revision - 1:
            raise Conflict("A later revision has replaced this plan. Reopen that one.")
        approved = [decision["number"] for decision in minutes_of(plan)["decisions"]]
        if [decision.made_in for decision in meeting_state.decisions] != approved:
            raise Refusal(
                "The decisions have changed since it was reopened. Undo the new ones, or approve "
                "a new revision."
            )
        meeting_state.cycle.approvals.filter(fingerprint=meeting_state.fingerprint).delete()
        meeting_state.meeting.revision = plan.revision
        meeting_state.meeting.reopened_because = plan.reopened_because
        meeting_state.cycle.move_to(Cycle.State.APPROVED)
        summary = Message("Kept the approved plan of %(cycle)s", cycle=meeting_state.cycle)
        record(actor, "plan.keep", plan, summary)


def _publish(actor: User, meeting_state: MeetingState) -> Plan:
    cycle, inputs = meeting_state.cycle, meeting_state.inputs
    plan = Plan.objects.create(
        cycle=cycle,
        revision=meeting_state.meeting.revision,
        portfolio_name=cycle.portfolio.name,
        cycle_name=cycle.name,
        grain_name=cycle.portfolio.grain_name,
        first_period=cycle.first_period,
        horizon=cycle.horizon,
        series_count=len(inputs.index),
        fingerprint=meeting_state.fingerprint,
        known_through=cycle.portfolio.last_period,
        reopened_because=meeting_state.meeting.reopened_because,
    )
    outlooks = outlooks_to_record(
        cycle.portfolio, inputs.index, meeting_state.numbers, inputs.consensus
    )
    PlanContent.objects.create(
        plan=plan,
        numbers=meeting_state.numbers.packed(),
        index=pack_index(inputs.index),
        minutes=take_minutes(meeting_state) | {"outlook": [one.to_json() for one in outlooks]},
    )
    cycle.move_to(Cycle.State.APPROVED)
    summary = Message(
        "The plan of %(cycle)s is approved, as revision %(revision)s",
        cycle=cycle,
        revision=plan.revision,
    )
    record(actor, "plan.publish", plan, summary, details={"fingerprint": plan.fingerprint})
    readers = User.objects.filter(Q(is_planner=True) | Q(is_approver=True) | Q(is_viewer=True))
    if is_large(plan, Scope()):
        order_workbook(actor=actor, plan=plan, scope=Scope())
    notify(readers.exclude(pk=actor.pk), summary, path=plan.get_absolute_url())
    after_approval.send(Plan, plan=plan)
    return plan
