"""Loads the demo once: all of it, or on an interruption none."""

from datetime import date, timedelta

from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.utils import timezone

from consensa.demo.distributor import load_distributor
from consensa.demo.fast_food import load_fast_food
from consensa.demo.stage import USERNAMES, create_accounts, on
from planning.accounts.models import User
from planning.audit.models import AuditEntry
from planning.audit.services import record
from planning.inbox.models import Notice
from planning.text import Message, Refusal

LOADED = "demo.loaded"
PAST_CYCLES = 8


def is_loaded() -> bool:
    return AuditEntry.objects.filter(action=LOADED).exists()


@transaction.atomic
def load_demo(password: str, past_cycles: int = PAST_CYCLES) -> None:
    if User.objects.exists():
        raise Refusal(
            "This installation is in use, so the demo was not loaded into it. "
            "Give the demo a folder of its own with --data-dir."
        )
    with on(date(2013, 9, 1)):
        cast = create_accounts(password)
    load_fast_food(cast)
    load_distributor(cast, past_cycles)
    old = Notice.objects.filter(created_at__lt=timezone.now() - timedelta(days=1))
    old.update(read_at=timezone.now())
    record(None, LOADED, None, Message("Loaded the demo, with a simulated company"))


def use_password(password: str) -> None:
    """Keeps the printed logins true when the password was changed between two starts."""
    accounts = User.objects.filter(username__in=USERNAMES)
    hashes = {user.password: user for user in accounts}
    stale = [hashed for hashed, user in hashes.items() if not user.check_password(password)]
    if stale:
        accounts.filter(password__in=stale).update(password=make_password(password))
