from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from planning.accounts.models import User
from planning.portfolios.models import Portfolio
from planning.web.dates import format_span
from planning.web.menus import Waiting

# Sales that are only a little late come before everything; old data must not block the way.
_RECENT_PERIODS = 3
URGENT = 10


def steps_for(user: User, portfolio: Portfolio) -> Iterator[Waiting]:
    if not user.is_planner:
        return
    path = f"{reverse('imports:upload')}?kind=sales&portfolio={portfolio.pk}"
    if portfolio.last_period is None:
        detail = _("Upload the file as your system exports it. You will see a preview first.")
        yield Waiting(
            _("Import this portfolio's sales"), detail, path, _("Import sales"), order=URGENT
        )
    elif missing := range(portfolio.last_period + 1, portfolio.current_period):
        span = format_span(portfolio.grain, missing[0], missing[-1])
        detail = _("Sales of %(periods)s have not been imported.") % {"periods": span}
        order = URGENT if len(missing) <= _RECENT_PERIODS else 60
        yield Waiting(_("Bring the sales up to date"), detail, path, _("Import sales"), order=order)
