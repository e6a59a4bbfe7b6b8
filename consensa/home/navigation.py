from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [Link("work", 0, _("Home"), "home:page")]
