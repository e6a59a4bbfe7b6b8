from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link("work", 10, _("My questions"), "estimates:list"),
    Link("work", 30, _("Cycles"), "cycles:list"),
    Link("settings", 20, _("Judgment"), "cycles:settings"),
    Link("cycle", 0, _("Overview"), "cycles:detail"),
    Link("cycle", 10, _("Panel"), "panel:page"),
    Link("cycle", 20, _("Factors"), "factors:list"),
    Link("cycle", 30, _("Rounds"), "delphi:report"),
    Link("cycle", 40, _("Consensus"), "delphi:consensus"),
]
