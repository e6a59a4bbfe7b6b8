"""The steps of a cycle that take too long for a request, and those that follow an approval."""

from contextlib import suppress
from typing import Any

from django.dispatch import receiver

from adjustments.cycles.locks import lock_cycle, lock_cycle_and_panel
from adjustments.cycles.models import UNFINISHED, Cycle
from adjustments.delphi.services import freeze_carried_answers
from adjustments.meeting.carrying import carry_decisions
from adjustments.plans.models import Plan
from adjustments.plans.signals import after_approval
from adjustments.workflow.carrying import FREEZE_CARRIED
from adjustments.workflow.services import GO_TO_MEETING, go_to_meeting
from planning.jobs.models import Job
from planning.jobs.registry import job_handler
from planning.jobs.services import completing
from planning.text import Conflict


@job_handler(GO_TO_MEETING)
def _go_to_meeting(job: Job) -> None:
    # A second click queues a second job, which finds the cycle in its meeting.
    with completing(job), suppress(Conflict):
        go_to_meeting(actor=job.actor, cycle=Cycle.objects.get(pk=job.arguments["cycle"]))


@job_handler(FREEZE_CARRIED)
def _freeze_carried(job: Job) -> None:
    with completing(job):
        cycle = lock_cycle(Cycle(pk=job.arguments["cycle"]))
        if cycle.takes_judgment:
            freeze_carried_answers(lock_cycle_and_panel(cycle))


@receiver(after_approval)
def _carry_revision(plan: Plan, **_: Any) -> None:
    """A plan may be revised while the next cycle is already under way."""
    later = Cycle.objects.filter(portfolio=plan.cycle.portfolio_id, pk__gt=plan.cycle_id)
    following = later.exclude(state=Cycle.State.CANCELLED).last()
    if following and following.carry:
        following = lock_cycle(following)
        if following.state in UNFINISHED and not following.plans.exists():
            carry_decisions(following)
