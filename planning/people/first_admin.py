"""An empty installation lets whoever can read the server's output make the first admin."""

from django.db import transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.text import Message, Refusal


def setup_token() -> str:
    # Derived from the secret key so that every server process agrees; spent once a user exists.
    return salted_hmac("consensa.first-admin", "", algorithm="sha256").hexdigest()[:32]


def setup_path() -> str | None:
    return None if User.objects.exists() else f"{reverse('accounts:setup')}?token={setup_token()}"


@transaction.atomic
def create_first_admin(*, token: str, user: User) -> User:
    """The first person gets every role, so that they can plan alone at once."""
    if User.objects.exists():
        raise Refusal("This installation already has its first admin.")
    if not constant_time_compare(token, setup_token()):
        raise Refusal("This is not the token that the server printed.", on="token")
    for role in Role:
        setattr(user, f"is_{role}", True)
    user.save()
    record(user, "user.created", user, Message("Became the first admin"))
    return user
