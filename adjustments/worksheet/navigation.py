from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link("work", 5, _("Worksheet"), "worksheet:choose"),
    Link("portfolio", 5, _("Worksheet"), "worksheet:page"),
]
