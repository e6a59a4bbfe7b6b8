from django.conf import settings
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.web.menus import Link


def _has_password(user: User, subject: None) -> bool:
    return settings.PASSWORDS_ENABLED and user.has_usable_password()


LINKS = [
    Link("manage", 10, _("People"), "accounts:people"),
    Link("account", 0, _("Profile"), "accounts:profile"),
    Link("account", 10, _("Password"), "accounts:password", when=_has_password),
    Link("account", 20, _("API tokens"), "accounts:tokens"),
]
