from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link("work", 10, _("My questions"), "estimates:list"),
    Link("work", 30, _("Cycles"), "cycles:list"),
    Link("portfolio", 93, _("Judgment"), "cycles:settings", _("Settings")),
    Link("cycle", 0, _("Overview"), "cycles:detail"),
    Link("cycle", 20, _("Panel"), "panel:page", _("Experts")),
    Link("cycle", 10, _("Factors"), "factors:list", _("Experts")),
    Link("cycle", 30, _("Rounds"), "delphi:report", _("Experts")),
    Link("cycle", 40, _("Consensus"), "delphi:consensus", _("Experts")),
]
