"""Files attached to a factor. They are stored as bytes and only ever sent as downloads."""

from pathlib import PureWindowsPath
from typing import IO

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext

from adjustments.cycles.locks import lock_cycle
from adjustments.cycles.models import BEFORE_MEETING
from adjustments.factors.models import Evidence, EvidenceContent, Factor
from adjustments.factors.properties import without_properties
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.text import Message, Refusal

MOST_MEGABYTES = 20
_LONGEST_NAME = 200


def may_attach(user: User, factor: Factor) -> bool:
    """Not fellow experts: what they attached would be an answer shown in an open round."""
    is_author = user.has_role(Role.EXPERT) and factor.proposed_by_id == user.pk
    return user.has_role(Role.PLANNER) or (is_author and factor.state == Factor.State.PROPOSED)


@transaction.atomic
def attach_evidence(*, actor: User, factor: Factor, name: str, file: IO[bytes]) -> Evidence:
    factor = _lock(actor, factor)
    data = file.read(MOST_MEGABYTES * 2**20 + 1)
    if not data:
        raise Refusal("This file is empty.", on="file")
    if len(data) > MOST_MEGABYTES * 2**20:
        raise Refusal("A file may be %(most)s MB at most.", on="file", most=MOST_MEGABYTES)
    printable = "".join(filter(str.isprintable, PureWindowsPath(name).name))
    evidence = factor.evidence.create(
        name=printable[-_LONGEST_NAME:] or "evidence", size=len(data), added_by=actor
    )
    EvidenceContent.objects.create(evidence=evidence, data=data)
    summary = Message("Attached “%(file)s” to the factor “%(name)s”", file=evidence, name=factor)
    record(actor, "factor.attach", factor, summary, planners_only=True)
    return evidence


@transaction.atomic
def remove_evidence(*, actor: User, factor: Factor, evidence: Evidence) -> None:
    """Earlier cycles that share the file keep it."""
    factor = _lock(actor, factor)
    factor.evidence.remove(evidence)
    summary = Message("Removed “%(file)s” from the factor “%(name)s”", file=evidence, name=factor)
    record(actor, "factor.detach", factor, summary, planners_only=True)
    Evidence.objects.filter(pk=evidence.pk, factors=None).delete()


def as_download(evidence: Evidence) -> HttpResponse:
    headers = {
        "Content-Disposition": content_disposition_header(True, evidence.name),
        "X-Content-Type-Options": "nosniff",
    }
    return HttpResponse(
        without_properties(bytes(evidence.content.data)),
        "application/octet-stream",
        headers=headers,
    )


def _lock(actor: User, factor: Factor) -> Factor:
    factor = lock_cycle(factor.cycle, *BEFORE_MEETING).factors.get(pk=factor.pk)
    if not may_attach(actor, factor):
        raise PermissionDenied(gettext("Only the planner can change this factor's evidence."))
    return factor
