from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [Link("portfolio", 48, _("ABC"), "classes:pareto", _("Sales"))]
