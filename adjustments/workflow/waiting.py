from collections.abc import Iterator

from adjustments.workflow.overview import steps_for
from planning.accounts.models import User
from planning.portfolios.access import visible_portfolios
from planning.web.menus import Waiting


def items_for(user: User) -> Iterator[Waiting]:
    for portfolio in visible_portfolios(user) if user.is_planner else ():
        yield from steps_for(user, portfolio)
