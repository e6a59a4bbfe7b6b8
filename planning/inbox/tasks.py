from typing import Any

from django.dispatch import receiver
from django.utils import timezone

from planning.accounts.models import User
from planning.inbox.mail import send
from planning.inbox.models import Notice
from planning.inbox.services import notify
from planning.jobs.models import Job
from planning.jobs.registry import job_handler
from planning.jobs.services import Postponed
from planning.jobs.states import job_failed
from planning.text import Message, Refusal


@job_handler("mail")
def mail_notices(job: Job) -> None:
    unsent = Notice.objects.filter(pk__in=job.arguments["notices"], mailed_at=None)
    failures: list[Refusal] = []
    for notice in unsent.select_related("recipient"):
        try:
            send(notice.recipient, notice.subject, notice.body or notice.subject, notice.path)
        except Refusal as refusal:
            if type(refusal) is Postponed:
                raise
            # One refused address must not keep the mail from everyone after it.
            failures.append(refusal)
        else:
            Notice.objects.filter(pk=notice.pk).update(mailed_at=timezone.now())
    if failures:
        causes = [failure.message for failure in failures]
        reason = Message("The mail server did not take every message. %(causes)s", causes=causes)
        may_pass = any(isinstance(failure, Postponed) for failure in failures)
        raise Postponed(reason) if may_pass else Refusal(reason)


@receiver(job_failed)
def tell_admins(job: Job, reason: Message, **_: Any) -> None:
    subject = Message("Failed: %(title)s", title=job.title)
    # Work that fails again and again is reported once, until the report has been read.
    unread = Notice.objects.filter(
        recipient__is_admin=True, read_at=None, path__startswith="/jobs/"
    )
    told = [notice.recipient_id for notice in unread if notice.subject == subject]
    admins = User.objects.filter(is_admin=True).exclude(pk__in=told)
    # Mail about mail that failed would fail in its turn.
    notify(admins, subject, body=reason, path=job.get_absolute_url(), by_mail=job.kind != "mail")
