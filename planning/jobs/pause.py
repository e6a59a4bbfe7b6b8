"""A paused installation fires no schedule, sends no mail and prunes nothing.

Work that people ask for still runs, so that a restored copy can be tried out.
"""

from django.db import transaction
from django.utils import timezone

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.jobs.models import Job, Pause
from planning.text import Message


def is_paused() -> bool:
    return Pause.objects.exists()


@transaction.atomic
def resume(*, actor: User | None) -> None:
    """No actor is whoever runs the server."""
    if actor:
        actor.require(Role.ADMIN)
    for pause in Pause.objects.select_for_update():
        record(actor, "installation.resumed", pause, Message("Resumed schedules and mail."))
        pause.delete()
    now = timezone.now()
    Job.objects.filter(state=Job.State.QUEUED, due_at__gt=now).update(due_at=now)
