import json
from collections.abc import Mapping
from typing import Any

from django.db.models import Model

from planning.accounts.access import portfolio_of
from planning.accounts.models import User
from planning.audit.models import AuditEntry
from planning.text import Message


def record(
    actor: User | None,
    action: str,
    subject: Model | None,
    summary: Message,
    *,
    details: Mapping[str, Any] | None = None,
    planners_only: bool = False,
) -> AuditEntry:
    """Note a write, inside its transaction. No actor means the schedule did it.

    Set `planners_only` where the entry links a name to an answer.
    """
    return AuditEntry.objects.create(
        actor=actor,
        action=action,
        summary=summary,
        subject_type=subject._meta.label_lower if subject else "",
        subject_id=subject.pk if subject else None,
        portfolio_id=portfolio_of(subject) if subject else None,
        details=json.loads(json.dumps(dict(details or {}), default=str)),
        planners_only=planners_only,
    )
