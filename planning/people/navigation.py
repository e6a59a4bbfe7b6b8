from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link("manage", 10, _("People"), "accounts:people"),
    Link("account", 0, _("Profile"), "accounts:profile"),
    Link("account", 10, _("Password"), "accounts:password"),
    Link("account", 20, _("API tokens"), "accounts:tokens"),
]
