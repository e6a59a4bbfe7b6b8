from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [Link("settings", 10, _("Forecasting"), "policy:settings")]
