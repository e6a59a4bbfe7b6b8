from django.utils.translation import gettext_lazy as _

from planning.imports.kinds import kinds_for
from planning.web.menus import Link

LINKS = [
    Link("work", 25, _("Import"), "imports:upload", when=lambda user, _: bool(kinds_for(user))),
    Link("portfolio", 40, _("Imports"), "imports:of_portfolio", _("Sales")),
]
