from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link("portfolio", 60, _("Targets"), "targets:list", _("Targets and prices")),
]
