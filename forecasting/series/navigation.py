from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link("portfolio", 20, _("Forecast"), "series:page", _("Baseline")),
    Link("portfolio", 21, _("Series"), "series:list", _("Baseline")),
]
