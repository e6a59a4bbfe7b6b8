"""Who may see which panelists."""

from django.db.models import QuerySet

from adjustments.cycles.access import sees_names
from adjustments.panel.models import Panelist
from planning.accounts.access import visible
from planning.accounts.models import User


def visible_panelists(user: User) -> QuerySet[Panelist]:
    panelists = visible(
        user, Panelist.objects.select_related("expert", "cycle__portfolio", "cycle__run")
    )
    return panelists if sees_names(user) else panelists.filter(expert=user)
