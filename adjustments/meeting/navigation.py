from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link("cycle", 50, _("Meeting"), "meeting:agenda"),
    Link("portfolio", 94, _("Meeting"), "meeting:settings", _("Settings")),
]
