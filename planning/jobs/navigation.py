from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [Link("manage", 30, _("Jobs"), "jobs:list")]
