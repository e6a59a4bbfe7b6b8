from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link("portfolio", 10, _("Forecast"), "series:page"),
    Link("portfolio", 15, _("Series"), "series:list"),
]
