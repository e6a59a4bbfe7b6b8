from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.inbox.mail import MAIL_JOBS
from planning.jobs.access import visible_jobs
from planning.jobs.models import Job
from planning.jobs.pause import is_paused
from planning.web.menus import Waiting


def items_for(user: User) -> Iterator[Waiting]:
    if user.has_role(Role.ADMIN, Role.PLANNER) and is_paused():
        detail = _("Nothing runs on schedule and no mail goes out until an admin resumes them.")
        title = _("Schedules and mail are paused")
        yield Waiting(title, detail, reverse("jobs:list"), _("Open the jobs"), order=0)
    elif user.is_admin:
        # One postponement is normal: many servers refuse a sender's first try.
        held = visible_jobs(user).filter(
            kind__in=MAIL_JOBS, state=Job.State.QUEUED, postponements__gt=1
        )
        if job := held.first():
            yield Waiting(
                _("Mail is held up"), job.step, reverse("jobs:list"), _("Open the jobs"), order=0
            )
