from collections.abc import Mapping
from typing import Any

from django.db import transaction

from adjustments.meeting.state import settings_of
from planning.accounts.access import admitted_to
from planning.accounts.models import User
from planning.audit.services import record
from planning.edits import differences
from planning.portfolios.access import KEEPERS
from planning.portfolios.models import Portfolio
from planning.text import Message, Refusal


@transaction.atomic
def change_meeting_settings(
    *,
    actor: User,
    portfolio: Portfolio,
    changes: Mapping[str, Any],
    seen: Mapping[str, Any] | None = None,
) -> None:
    actor.require(*KEEPERS)
    portfolio.lock()
    settings = settings_of(portfolio)
    changed = differences(settings, changes, seen)
    most = max(admitted_to(portfolio.pk).filter(is_approver=True).count(), 1)
    if "approvals_required" in changed and not 1 <= changes["approvals_required"] <= most:
        raise Refusal(
            "This can be at most %(most)s, the number of people who may approve.",
            on="approvals_required",
            most=most,
        )
    if not changed:
        return
    for name, (_, value) in changed.items():
        setattr(settings, name, value)
    settings.save()
    summary = Message("Changed the meeting settings of %(name)s.", name=portfolio.name)
    record(actor, "meeting.settings", portfolio, summary, details=changed)
