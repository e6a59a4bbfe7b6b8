from collections.abc import Iterator

from django.utils.translation import gettext as _

from forecasting.schedules.models import Firing
from planning.accounts.access import visible
from planning.accounts.models import User
from planning.web.menus import Waiting


def items_for(user: User) -> Iterator[Waiting]:
    if not user.is_planner:
        return
    held_up = visible(user, Firing.objects.filter(state=Firing.State.NO_SALES))
    for firing in held_up.select_related("schedule__portfolio"):
        title = _("%(portfolio)s: the sales have not arrived") % {"portfolio": firing.schedule}
        yield Waiting(title, firing.outcome, firing.path, _("Open the portfolio"), order=15)
