"""Personal tokens for the API."""

import secrets
from datetime import timedelta
from hashlib import sha256
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS

from planning.accounts.models import ApiToken, User
from planning.audit.services import record
from planning.text import Message
from planning.waits import unless_locked

_NOTE_USE_EVERY = timedelta(minutes=5)


@transaction.atomic
def create_token(
    *, actor: User, name: str, days: int | None = None, is_read_only: bool = False
) -> str:
    """The token itself, which cannot be shown again."""
    secret = f"consensa_{secrets.token_urlsafe(32)}"
    expires_at = timezone.now() + timedelta(days=days) if days else None
    terms = {"expires_at": expires_at, "is_read_only": is_read_only}
    token = ApiToken.objects.create(user=actor, name=name, digest=_digest(secret), **terms)
    summary = Message("Created the API token “%(name)s”", name=name)
    record(actor, "token.created", token, summary, details=terms)
    return secret


@transaction.atomic
def revoke_token(*, actor: User, token_id: int) -> None:
    for token in actor.tokens.filter(pk=token_id):
        summary = Message("Revoked the API token “%(name)s”", name=token.name)
        record(actor, "token.revoked", token, summary)
        token.delete()


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Any) -> tuple[User, ApiToken] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        tokens = ApiToken.objects.filter(digest=_digest(secret.strip()), user__is_active=True)
        token = tokens.select_related("user").first()
        if token is None:
            raise AuthenticationFailed(gettext("This token is unknown or was revoked."))
        if token.has_expired:
            raise AuthenticationFailed(gettext("This token has expired. Create a new one."))
        if token.is_read_only and request.method not in SAFE_METHODS:
            raise PermissionDenied(gettext("This token can only read."))
        if token.used_at is None or token.used_at < timezone.now() - _NOTE_USE_EVERY:
            # A read must not wait for a writer; a later call will note the use.
            with unless_locked():
                ApiToken.objects.filter(pk=token.pk).update(used_at=timezone.now())
        return token.user, token

    def authenticate_header(self, request: Any) -> str:
        return "Bearer"


def _digest(secret: str) -> str:
    # The secret is 256 random bits, so a slow password hash would add nothing.
    return sha256(secret.encode()).hexdigest()
