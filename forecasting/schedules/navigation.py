from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [Link("portfolio", 95, _("Schedule"), "schedules:settings", _("Settings"))]
