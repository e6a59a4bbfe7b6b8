from django.conf import settings
from django.core.mail import send_mail
from django.utils import translation

from planning.accounts.models import User
from planning.text import Message


def send(recipient: User, subject: Message, body: Message, path: str) -> None:
    """Plain text in the recipient's language."""
    with translation.override(recipient.language or settings.LANGUAGE_CODE):
        # A line break in users' text must not start another header.
        one_line = " ".join(str(subject).split())
        text = f"{body}\n\n{settings.SITE_URL}{path}\n"
    send_mail(one_line, text, None, [recipient.email])
