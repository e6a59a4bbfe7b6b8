from typing import Any

from django.conf import settings
from django.contrib.auth.models import AbstractUser
from django.core.exceptions import PermissionDenied
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planning.accounts.roles import Role


class User(AbstractUser):
    is_admin = models.BooleanField(
        Role.ADMIN.label, default=False, help_text=_("Maintains people and master data.")
    )
    is_planner = models.BooleanField(
        Role.PLANNER.label,
        default=False,
        help_text=_("Imports sales, runs the baseline and leads cycles."),
    )
    is_expert = models.BooleanField(
        Role.EXPERT.label,
        default=False,
        help_text=_("Gives estimates and reads their own feedback."),
    )
    is_approver = models.BooleanField(
        Role.APPROVER.label, default=False, help_text=_("Decides in the meeting and approves.")
    )
    is_viewer = models.BooleanField(
        Role.VIEWER.label,
        default=False,
        help_text=_("Reads approved plans, and reports without names."),
    )
    language = models.CharField(
        _("language"), max_length=10, choices=settings.LANGUAGES, blank=True
    )
    # At the last login. Mail follows it until they choose a language.
    browser_language = models.CharField(max_length=10, blank=True, editable=False)
    # The sign-on provider's issuer and subject, which never change as a name or an address may.
    sign_on_id = models.CharField(
        max_length=600, null=True, blank=True, unique=True, editable=False
    )

    class Meta:
        ordering = ["username"]
        verbose_name = _("user")
        verbose_name_plural = _("users")

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    def save(self, *args: Any, **kwargs: Any) -> None:
        # The admin role is the only key to the admin panel; `createsuperuser` grants it.
        self.is_admin = self.is_admin or (self._state.adding and self.is_superuser)
        self.is_staff = self.is_superuser = self.is_admin
        super().save(*args, **kwargs)

    @property
    def roles(self) -> list[Role]:
        return [role for role in Role if getattr(self, f"is_{role}")]

    def has_role(self, *roles: Role) -> bool:
        return self.is_active and any(getattr(self, f"is_{role}") for role in roles)

    def require(self, *roles: Role) -> None:
        """Refuse unless the user holds at least one of the roles."""
        if not self.has_role(*roles):
            names = ", ".join(str(role.label) for role in roles)
            raise PermissionDenied(
                gettext("This needs one of these roles: %(roles)s.") % {"roles": names}
            )


class Membership(models.Model):
    """Names someone for a portfolio. A portfolio that names anyone is hidden from all others."""

    user = models.ForeignKey(User, models.PROTECT, related_name="memberships")
    # No foreign key: the audit entries and jobs of a deleted portfolio must stay hidden.
    portfolio_id = models.BigIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["portfolio_id", "user"], name="one_membership")
        ]

    def __str__(self) -> str:
        return str(self.user)


class ApiToken(models.Model):
    """Only a digest is kept, so a copy of the database gives nobody a working token."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(_("name"), max_length=80)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    used_at = models.DateTimeField(null=True)
    expires_at = models.DateTimeField(null=True)
    is_read_only = models.BooleanField(default=False)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()


class Attempt(models.Model):
    """A recent try at logging in or at asking for a password link."""

    account = models.CharField(max_length=64, db_index=True)
    address = models.CharField(max_length=64, db_index=True)
    at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.address
