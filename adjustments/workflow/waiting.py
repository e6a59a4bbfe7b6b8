from collections.abc import Iterator

from adjustments.workflow.overview import steps_for
from planning.accounts.models import User
from planning.portfolios.models import Portfolio
from planning.web.menus import Waiting


def items_for(user: User) -> Iterator[Waiting]:
    for portfolio in Portfolio.objects.all() if user.is_planner else ():
        yield from steps_for(user, portfolio)
