from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link("work", 40, _("Alerts"), "monitoring:alerts"),
    Link("settings", 15, _("Monitoring"), "monitoring:settings"),
]
