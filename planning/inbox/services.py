from collections.abc import Iterable

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from planning.accounts.access import members_of, portfolio_at
from planning.accounts.models import User
from planning.inbox.models import Notice
from planning.jobs.services import start_job
from planning.text import Message


@transaction.atomic
def notify(
    recipients: Iterable[User],
    subject: Message,
    *,
    body: Message | None = None,
    path: str = "",
    by_mail: bool = True,
) -> None:
    """Put a notice in each inbox and, where there is a mail server, mail it after the commit.

    Only those who may see the portfolio that `path` leads to are told.
    """
    members = members_of(portfolio_at(path))
    notices = Notice.objects.bulk_create(
        Notice(recipient=recipient, subject=subject, body=body, path=path)
        for recipient in recipients
        if recipient.is_active and (not members or recipient.pk in members)
    )
    to_mail = [notice.pk for notice in notices if notice.recipient.email]
    if by_mail and to_mail and settings.MAIL_ENABLED:
        start_job("mail", Message("Sending mail"), actor=None, arguments={"notices": to_mail})


def mark_read(*, actor: User, notice: Notice | None = None) -> None:
    unread = actor.notices.filter(read_at=None)
    (unread.filter(pk=notice.pk) if notice else unread).update(read_at=timezone.now())
