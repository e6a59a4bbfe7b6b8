from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from forecasting.causal.selectors import lacking_future
from planning.accounts.models import User
from planning.portfolios.access import visible_portfolios
from planning.web.menus import Waiting


def items_for(user: User) -> Iterator[Waiting]:
    driven = visible_portfolios(user).filter(drivers__calendar="").exclude(last_period=None)
    for portfolio in driven.distinct() if user.is_planner else ():
        if lacking := lacking_future(portfolio):
            yield Waiting(
                _("Drivers of %(portfolio)s lack future values") % {"portfolio": portfolio.name},
                _("Unless you give them, a run forecasts these too: %(names)s.")
                % {"names": ", ".join(str(one.driver) for one in lacking)},
                reverse("causal:list", args=[portfolio.pk]),
                _("Give the values"),
                order=65,
            )
