from smtplib import SMTPRecipientsRefused, SMTPResponseException

from django.conf import settings
from django.core.mail import send_mail
from django.utils import translation

from planning.accounts.models import User
from planning.text import Message, Refusal


def send(recipient: User, subject: Message, body: Message, path: str) -> None:
    """Plain text in the recipient's language."""
    with translation.override(
        recipient.language or recipient.browser_language or settings.LANGUAGE_CODE
    ):
        # A line break in users' text must not start another header.
        one_line = " ".join(str(subject).split())
        text = f"{body}\n\n{settings.SITE_URL}{path}\n"
    try:
        send_mail(one_line, text, None, [recipient.email])
    except OSError as error:
        raise Refusal(
            "Mail to %(address)s was not sent: %(cause)s",
            address=recipient.email,
            cause=_cause(error),
        ) from error


def _cause(error: OSError) -> str:
    match error:
        case SMTPRecipientsRefused():
            code, words = next(iter(error.recipients.values()))
            return f"{code} {words.decode(errors='replace')}"
        case SMTPResponseException(smtp_error=bytes(words)):
            return f"{error.smtp_code} {words.decode(errors='replace')}"
    return error.strerror or str(error)
