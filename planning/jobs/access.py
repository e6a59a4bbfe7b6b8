from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.utils.translation import gettext

from planning.accounts.access import visible
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.jobs.models import Job
from planning.jobs.registry import KINDS


def visible_jobs(user: User) -> QuerySet[Job]:
    """Planners and admins see all work, and everyone else what they started."""
    jobs = visible(user, Job.objects.filter(parent=None))
    return jobs if user.has_role(Role.PLANNER, Role.ADMIN) else jobs.filter(actor=user)


def controls(user: User, job: Job) -> bool:
    """An admin looks after the work that nobody started, such as mail."""
    if job.actor_id is None:
        return user.has_role(Role.PLANNER, Role.ADMIN)
    return user.has_role(Role.PLANNER) or job.actor_id == user.pk


def require_control(user: User, job: Job) -> None:
    if not controls(user, job):
        raise PermissionDenied(gettext("Only a planner or whoever started this work may do that."))


def can_cancel(user: User, job: Job) -> bool:
    return job.is_active and controls(user, job)


def can_retry(user: User, job: Job) -> bool:
    return job.state in Job.STOPPED and job.kind in KINDS and controls(user, job)
