from smtplib import SMTPNotSupportedError, SMTPRecipientsRefused, SMTPResponseException
from ssl import SSLCertVerificationError

from django.conf import settings
from django.core.mail import send_mail
from django.utils import translation

from planning.accounts.models import User
from planning.jobs.pause import is_paused
from planning.jobs.services import Postponed
from planning.text import Message, Refusal

MAIL_JOBS = ("mail", "password_link")


class MailboxUnavailable(Postponed):
    """The server cannot take mail for this recipient now, but may for others."""


def send(recipient: User, subject: Message, body: Message, path: str) -> None:
    """Plain text in the recipient's language. Raises `Postponed` if it is worth trying again."""
    if is_paused():
        raise Postponed("Mail is held while the installation is paused.")
    with translation.override(
        recipient.language or recipient.browser_language or settings.LANGUAGE_CODE
    ):
        # A line break in users' text must not start another header.
        one_line = " ".join(str(subject).split())
        text = f"{body}\n\n{settings.SITE_URL}{path}\n"
    try:
        send_mail(one_line, text, None, [recipient.email])
    except OSError as error:
        reason = Message(
            "Mail to %(address)s was not sent: %(cause)s",
            address=recipient.email,
            cause=_cause(error),
        )
        raise _refusal_for(error)(reason) from error


def _refusal_for(error: OSError) -> type[Refusal]:
    """In SMTP, a code from 400 to 499 means "not now", and a higher one "never"."""
    match error:
        case SMTPRecipientsRefused():
            code, _ = next(iter(error.recipients.values()))
            return MailboxUnavailable if code // 100 == 4 else Refusal
        case SMTPResponseException():
            return Refusal if error.smtp_code >= 500 else Postponed
        case SMTPNotSupportedError() | SSLCertVerificationError():
            return Refusal
    return Postponed


def _cause(error: OSError) -> str:
    match error:
        case SMTPRecipientsRefused():
            code, words = next(iter(error.recipients.values()))
            return f"{code} {words.decode(errors='replace')}"
        case SMTPResponseException(smtp_error=bytes(words)):
            return f"{error.smtp_code} {words.decode(errors='replace')}"
    return error.strerror or str(error)
