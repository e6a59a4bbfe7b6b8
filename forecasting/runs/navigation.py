from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [Link("portfolio", 23, _("Runs"), "runs:list", _("Baseline"))]
