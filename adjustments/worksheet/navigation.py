from django.utils.translation import gettext_lazy as _

from adjustments.cycles.models import Cycle
from planning.accounts.models import User
from planning.web.menus import Link


def _is_latest(user: User, cycle: Cycle) -> bool:
    """The worksheet shows no older cycle."""
    standing = cycle.portfolio.cycles.exclude(state=Cycle.State.CANCELLED)
    return standing.order_by("pk").values_list("pk", flat=True).last() == cycle.pk


LINKS = [
    Link("work", 5, _("Worksheet"), "worksheet:choose"),
    Link("portfolio", 5, _("Worksheet"), "worksheet:page"),
    Link("cycle", 5, _("Worksheet"), "worksheet:page", when=_is_latest, key="portfolio_id"),
]
