from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.jobs.services import start_job
from planning.text import Message, Refusal

NO_PASSWORDS = Message("Passwords are turned off here. Use single sign-on.")


def require_passwords() -> None:
    if not settings.PASSWORDS_ENABLED:
        raise Refusal(NO_PASSWORDS)


@transaction.atomic
def save_user(*, actor: User, user: User) -> User:
    """Add a person or change their roles. People are deactivated, never deleted."""
    actor.require(Role.ADMIN)
    admins = User.objects.select_for_update().filter(is_admin=True, is_active=True).order_by("pk")
    if [admin.pk for admin in admins] == [user.pk] and not user.has_role(Role.ADMIN):
        raise Refusal("This is the only admin. Make someone else an admin first.")
    is_new = user.pk is None
    if not user.password:
        user.set_unusable_password()
    user.save()
    summary = (
        Message("Added %(name)s", name=user.username)
        if is_new
        else Message("Changed %(name)s", name=user.username)
    )
    details = {"roles": user.roles, "active": user.is_active, "email": user.email}
    record(actor, "user.created" if is_new else "user.changed", user, summary, details=details)
    return user


@transaction.atomic
def issue_password_link(*, actor: User, user: User) -> str:
    """The path where this person chooses a password; also mailed where that is possible."""
    actor.require(Role.ADMIN)
    require_passwords()
    if not user.is_active:
        raise Refusal("%(name)s is deactivated. Activate the account first.", name=str(user))
    summary = Message("Made a password link for %(name)s", name=user.username)
    record(actor, "user.password_link", user, summary)
    _mail_password_link(user)
    return password_path(user)


@transaction.atomic
def request_password_link(*, email: str) -> None:
    require_passwords()
    for user in User.objects.filter(email__iexact=email, is_active=True):
        _mail_password_link(user)


@transaction.atomic
def change_password(*, actor: User, password: str) -> None:
    require_passwords()
    actor.set_password(password)
    actor.save(update_fields=["password"])
    record(actor, "user.password", actor, Message("Chose a new password"))


@transaction.atomic
def save_profile(*, actor: User) -> None:
    actor.save(update_fields=["first_name", "last_name", "email", "language"])
    details = {"email": actor.email}
    record(actor, "user.profile", actor, Message("Changed their profile"), details=details)


def password_path(user: User) -> str:
    who = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("accounts:choose", args=[who, default_token_generator.make_token(user)])


def _mail_password_link(user: User) -> None:
    # The job makes the link itself, so that no working link is ever stored.
    if settings.MAIL_ENABLED and user.email:
        start_job("password_link", Message("Sending mail"), actor=None, arguments={"user": user.pk})
