from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [Link("portfolio", 22, _("Drivers"), "causal:list", _("Baseline"))]
