"""Slows down the guessing of passwords. Counts live in the database, shared by all processes."""

from datetime import timedelta
from hashlib import sha256

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone

from planning.accounts.models import Attempt
from planning.text import Refusal

WINDOW_MINUTES = 15
MOST_FOR_ACCOUNT_AT_ADDRESS = 5
# Higher, so that a stranger elsewhere cannot cheaply lock someone out.
MOST_FOR_ACCOUNT = 50
MOST_AT_ADDRESS = 100


def count_attempt(request: HttpRequest, account: str) -> None:
    """Counted before the password is checked, so that parallel guesses gain nothing."""
    account, address = _digest(account), _address(request)
    Attempt.objects.filter(at__lt=timezone.now() - timedelta(minutes=WINDOW_MINUTES)).delete()
    attempt = Attempt.objects.create(account=account, address=address)
    for_account = Attempt.objects.filter(account=account)
    if (
        for_account.filter(address=address).count() > MOST_FOR_ACCOUNT_AT_ADDRESS
        or for_account.count() > MOST_FOR_ACCOUNT
        or Attempt.objects.filter(address=address).count() > MOST_AT_ADDRESS
    ):
        attempt.delete()
        raise Refusal(
            "Too many attempts. Wait %(minutes)s minutes and try again.", minutes=WINDOW_MINUTES
        )


def forget_attempts(request: HttpRequest, account: str) -> None:
    Attempt.objects.filter(account=_digest(account), address=_address(request)).delete()


def _digest(account: str) -> str:
    # People type passwords into the name field by mistake.
    return sha256(account.casefold().encode()).hexdigest()


def _address(request: HttpRequest) -> str:
    forwarded = request.headers.get("X-Forwarded-For") if settings.SECURE_PROXY_SSL_HEADER else ""
    # Only the last entry was written by our own proxy.
    return (forwarded or request.META.get("REMOTE_ADDR", "")).rpartition(",")[2].strip()[:64]
