from django.utils import timezone

from planning.inbox.mail import send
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
            send(notice.recipient, notice.subject, notice.body or notice.subject, notice.path)
        except Refusal as refusal:
            # One refused address must not keep the mail from everyone after it.
            failures.append(refusal.message)
        else:
            Notice.objects.filter(pk=notice.pk).update(mailed_at=timezone.now())
    if failures:
        raise Refusal("The mail server did not take every message. %(causes)s", causes=failures)
