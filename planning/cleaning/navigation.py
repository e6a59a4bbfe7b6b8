from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link("portfolio", 42, _("Outliers"), "cleaning:outliers", _("Sales")),
    Link("portfolio", 43, _("Stock-outs and events"), "cleaning:events", _("Sales")),
    Link("portfolio", 44, _("Corrections"), "cleaning:corrections", _("Sales")),
]
