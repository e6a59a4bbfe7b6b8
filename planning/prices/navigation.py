from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [Link("targets", 20, _("Prices"), "prices:list")]
