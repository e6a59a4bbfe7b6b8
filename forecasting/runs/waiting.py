from collections.abc import Iterator
from uuid import UUID

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from forecasting.policy.selectors import policy_of
from forecasting.runs.overview import steps_for
from planning.accounts.models import User
from planning.caching import cached
from planning.portfolios.access import visible_portfolios
from planning.portfolios.models import Portfolio
from planning.web.menus import Waiting


def items_for(user: User) -> Iterator[Waiting]:
    for portfolio in visible_portfolios(user).exclude(last_period=None) if user.is_planner else ():
        yield from steps_for(user, portfolio)
        stamps = portfolio.history_stamp, portfolio.index_stamp, policy_of(portfolio).stamp
        if count := _count_unguided(portfolio, *stamps):
            title = ngettext(
                "%(count)s new series of %(portfolio)s has no history",
                "%(count)s new series of %(portfolio)s have no history",
                count,
            )
            yield Waiting(
                title % {"count": count, "portfolio": portfolio.name},
                _("Choose a like product to follow, or the baseline stays at zero."),
                reverse("series:list", args=[portfolio.pk], query={"show": "no-history"}),
                _("See the series"),
                order=60,
            )


@cached
def _count_unguided(portfolio: Portfolio, *_stamps: UUID | None) -> int:
    return portfolio.series.filter(actuals=None, pin=None, product__predecessors=None).count()
