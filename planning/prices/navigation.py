from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [Link("portfolio", 61, _("Prices"), "prices:list", _("Targets and prices"))]
