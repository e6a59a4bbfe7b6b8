"""Limits a portfolio to named people, or opens it to all again."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.dispatch import Signal

from planning.accounts.access import members_of, portfolio_at, portfolio_named_in
from planning.accounts.models import Membership, User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.edits import changed_first
from planning.inbox.models import Notice
from planning.jobs.models import Job
from planning.portfolios.access import KEEPERS
from planning.portfolios.models import Portfolio
from planning.text import Message, Refusal

# Sent with `portfolio`. Each receiver returns the people who have unfinished work in it.
asking_for_participants = Signal()


@transaction.atomic
def set_members(
    *, actor: User, portfolio: Portfolio, members: Iterable[User], seen: Iterable[int] | None = None
) -> None:
    """With no members it is open to all. `seen` holds the ids that the author saw."""
    actor.require(*KEEPERS)
    portfolio.lock()
    wanted, stored = set(members), set(User.objects.filter(pk__in=members_of(portfolio.pk)))
    if wanted == stored:
        return
    if seen is not None and set(seen) != {one.pk for one in stored}:
        raise changed_first(stored=_names(stored), typed=_names(wanted), on="members")
    if wanted:
        _check_nobody_is_stranded(actor, portfolio, wanted)
    Membership.objects.filter(portfolio_id=portfolio.pk).delete()
    Membership.objects.bulk_create(
        Membership(portfolio_id=portfolio.pk, user=one) for one in wanted
    )
    if wanted:
        _withdraw_notices(portfolio, wanted)
        _attribute_jobs()
        summary = Message("Limited %(name)s to %(people)s.", name=portfolio, people=_names(wanted))
    else:
        summary = Message("Opened %(name)s to everyone.", name=portfolio)
    details = {"added": _names(wanted - stored), "removed": _names(stored - wanted)}
    record(actor, "portfolio.members", portfolio, summary, details=details)


def _check_nobody_is_stranded(actor: User, portfolio: Portfolio, members: set[User]) -> None:
    if actor not in members and not actor.has_role(Role.ADMIN):
        raise Refusal("Name yourself too, or you could no longer see it.", on="members")
    answers: list[tuple[Any, Any]] = asking_for_participants.send(Portfolio, portfolio=portfolio)
    if left_out := {one for _, people in answers for one in people if one.is_active} - members:
        raise Refusal(
            "These people are on the present panel or have an open action: %(names)s. "
            "Name them too, or end that first.",
            on="members",
            names=_names(left_out),
        )


def _withdraw_notices(portfolio: Portfolio, members: set[User]) -> None:
    others = Notice.objects.exclude(recipient__in=members)
    for path in set(others.order_by().values_list("path", flat=True).distinct()):
        if portfolio_at(path) == portfolio.pk:
            others.filter(path=path).delete()


def _attribute_jobs() -> None:
    """Release 1's jobs name no portfolio, nor does an import that went on to make one."""
    unattributed = Job.objects.filter(parent=None, portfolio_id=None)
    for pk, arguments, path in list(unattributed.values_list("pk", "arguments", "next_path")):
        if owner := portfolio_named_in(arguments) or portfolio_at(path):
            Job.objects.filter(pk=pk).update(portfolio_id=owner)


def _names(people: Iterable[User]) -> list[str]:
    return sorted(map(str, people))
