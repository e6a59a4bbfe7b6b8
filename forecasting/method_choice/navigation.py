from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [Link("portfolio", 91, _("Forecasting"), "policy:settings", _("Settings"))]
