from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link("work", 40, _("Alerts"), "monitoring:alerts"),
    Link("portfolio", 92, _("Monitoring"), "monitoring:settings", _("Settings")),
]
