from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link("work", 20, _("Portfolios"), "portfolios:list"),
    Link("portfolio", 0, _("Overview"), "portfolios:detail"),
    Link("portfolio", 90, _("General"), "portfolios:settings", _("Settings")),
    Link("portfolio", 96, _("Access"), "portfolios:members", _("Settings")),
]
