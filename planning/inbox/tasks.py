from django.conf import settings
from django.core.mail import send_mail
from django.utils import timezone, translation

from planning.inbox.models import Notice
from planning.jobs.models import Job
from planning.jobs.registry import job_handler
from planning.text import Refusal


@job_handler("mail")
def mail_notices(job: Job) -> None:
    unsent = Notice.objects.filter(pk__in=job.arguments["notices"], mailed_at=None)
    failures = []
    for notice in unsent.select_related("recipient"):
        try:
            _send(notice)
        except OSError as error:
            # One refused address must not keep the mail from everyone after it.
            failures.append(f"{notice.recipient.email}: {error}")
        else:
            Notice.objects.filter(pk=notice.pk).update(mailed_at=timezone.now())
    if failures:
        raise Refusal("The mail server did not take every message: %(causes)s", causes=failures)


def _send(notice: Notice) -> None:
    with translation.override(notice.recipient.language or settings.LANGUAGE_CODE):
        subject = " ".join(str(notice.subject).split())
        paragraphs = [str(notice.body or notice.subject), settings.SITE_URL + notice.path]
    send_mail(subject, "\n\n".join(paragraphs), None, [notice.recipient.email])
