from collections.abc import Iterator

from adjustments.meeting.waiting import meetings_for
from planning.accounts.models import User
from planning.portfolios.models import Portfolio
from planning.web.menus import Waiting


def steps_for(user: User, portfolio: Portfolio) -> Iterator[Waiting]:
    return meetings_for(user, portfolio.cycles.all())
