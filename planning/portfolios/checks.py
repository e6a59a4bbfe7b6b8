"""Whether a scope or a period can take a target, a limit or a price."""

from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex
from planning.portfolios.models import Portfolio
from planning.text import Message, Refusal

_FURTHEST_YEARS = 30
TOO_FAR = Message("This period is over %(years)s years from the last sales.", years=_FURTHEST_YEARS)


def check_scope(index: SeriesIndex, scope: Scope, *, one_unit: bool) -> None:
    rows = index.rows(scope)
    if not len(rows):
        raise Refusal("This portfolio has no series in that scope.")
    if scope != scope.simplified:
        raise Refusal("In each tree, name a member or its group, but not both.")
    if one_unit and index.unit(rows) is None:
        raise Refusal(
            "These products are counted in different units, so one number cannot cover them."
        )


def check_period(portfolio: Portfolio, period: int) -> None:
    if period not in plausible_periods(portfolio):
        raise Refusal(TOO_FAR)


def plausible_periods(portfolio: Portfolio) -> range:
    now = portfolio.current_period if portfolio.last_period is None else portfolio.last_period
    reach = _FURTHEST_YEARS * (now - portfolio.grain.year_before(now))
    return range(now - reach, now + reach + 1)
