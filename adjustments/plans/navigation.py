from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link("results", 10, _("Plans"), "plans:list"),
    Link("cycle", 60, _("Plan"), "plans:of_cycle"),
]
