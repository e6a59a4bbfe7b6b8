from django.conf import settings

from planning.accounts.models import User
from planning.inbox.mail import send
from planning.jobs.models import Job
from planning.jobs.registry import job_handler
from planning.people.services import password_path
from planning.text import Message


@job_handler("password_link")
def mail_password_link(job: Job) -> None:
    user = User.objects.get(pk=job.arguments["user"])
    subject = (
        Message("Choose a new Consensa password")
        if user.has_usable_password()
        else Message("You are invited to Consensa")
    )
    body = Message(
        "Your username is %(name)s. Choose your password at this link, which works once and for "
        "%(days)s days. If you did not expect it, ignore this message.",
        name=user.username,
        days=settings.PASSWORD_RESET_TIMEOUT // 86_400,
    )
    send(user, subject, body, password_path(user))
