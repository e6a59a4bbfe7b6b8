"""The lock under which an expert saves."""

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext

from adjustments.cycles.models import Cycle
from adjustments.panel.models import Panelist
from planning.accounts.models import User
from planning.accounts.roles import Role


def lock_panelist(actor: User, cycle_id: int) -> Panelist:
    """The actor's place on the panel, with its cycle read after the wait."""
    actor.require(Role.EXPERT)
    panelist = Panelist.objects.select_for_update().filter(cycle=cycle_id, expert=actor).first()
    if panelist is None:
        raise PermissionDenied(gettext("You are not on the panel of this cycle."))
    panelist.cycle = Cycle.objects.select_related("portfolio", "run").get(pk=cycle_id)
    return panelist
