from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link("portfolio", 46, _("Products and launches"), "catalogue:products", _("Sales")),
    Link("manage", 20, _("Master data"), "admin:index", when=lambda user, _: user.is_admin),
]
