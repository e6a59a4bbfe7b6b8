"""The demo's accounts and its clock."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time

import time_machine
from django.contrib.auth.hashers import make_password
from django.utils import timezone

from consensa.demo.experts import HABITS
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.jobs.execution import execute
from planning.jobs.models import Job
from planning.people.services import save_user

FAST_FOOD_EXPERTS = ("expert6", "expert7", "expert8")
STAFF = (Role.ADMIN, Role.PLANNER, Role.APPROVER, Role.VIEWER)
USERNAMES = (*(role.value for role in STAFF), *HABITS, *FAST_FOOD_EXPERTS)
Cast = dict[str, User]


def create_accounts(password: str) -> Cast:
    hashed = make_password(password)
    admin = User.objects.create(
        username="admin", first_name="Admin", password=hashed, is_admin=True
    )
    cast = {"admin": admin}
    for username in USERNAMES[1:]:
        role = username.rstrip("0123456789")
        name = f"{role.title()} {username.removeprefix(role)}".strip()
        user = User(username=username, first_name=name, password=hashed)
        user.last_name = f"({HABITS[username].title})" if username in HABITS else ""
        setattr(user, f"is_{role}", True)
        cast[username] = save_user(actor=admin, user=user)
    return cast


@contextmanager
def on(day: date) -> Iterator[None]:
    """Act on the morning of a past day, or now if that is yet to come, and finish the jobs."""
    moment = min(datetime.combine(day, time(10), UTC), timezone.now())
    with time_machine.travel(moment):
        yield
        finish_jobs()


def finish_jobs() -> None:
    # The demo loads in one transaction, so no commit comes to send them.
    while job := Job.objects.filter(state=Job.State.QUEUED).order_by("pk").first():
        execute(job.pk)
        job.refresh_from_db()
        if job.error:
            raise RuntimeError(f"{job}: {job.error}")
