"""The simulated company's budget, this month's invoices and its open orders."""

from datetime import timedelta

import numpy as np
import pandas as pd
from django.utils import timezone

from adjustments.targets.models import Target
from adjustments.targets.services import set_target
from consensa.demo import company
from planning.accounts.models import User
from planning.catalogue.models import Family
from planning.catalogue.scope import Scope
from planning.current.models import CurrentFigures
from planning.current.services import import_current
from planning.periods import Grain
from planning.portfolios.models import Portfolio

_FAMILY_OF = {item.code: item.family for item in company.DRINKS + company.SNACKS}
# One depot has an order for this product that alone is a usual month's sales.
_OVERSOLD = {"product": "0105", "site": "S1"}


def first_fiscal_month(now: int) -> int:
    """A quarter's first month, chosen so that some of the year is sold and most is still open."""
    return (now - 3) % 12 // 3 * 3 + 1


def set_budget(planner: User, portfolio: Portfolio, sales: pd.DataFrame, year: range) -> None:
    """By family and month, in money: the year before, plus the growth that finance asks for."""
    revenue = sales.groupby([sales["product"].map(_FAMILY_OF), "period"])["revenue"].sum()
    for family in revenue.index.unique(0):
        growth = 1 + company.BUDGET_GROWTH.get(family, company.USUAL_BUDGET_GROWTH)
        set_target(
            actor=planner,
            portfolio=portfolio,
            kind=Target.Kind.TARGET,
            scope=Scope(family=Family.objects.get(name=family).pk),
            quantities={one: round(revenue[family, one - 12] * growth, -2) for one in year},
            in_money=True,
        )


def import_month_under_way(
    planner: User, portfolio: Portfolio, sales: pd.DataFrame, random: np.random.Generator
) -> None:
    """Spreads the month's sales over its weekdays. Those of the coming days are on order."""
    today = timezone.localdate()
    now = Grain.MONTH.period_of(today)
    month = sales[(sales["period"] == now) & (sales["quantity"] > 0)]
    days = np.arange(*Grain.MONTH.starts_of([now, now + 1]))
    days = days[np.is_busday(days)]
    shares = np.full(len(days), 1 / len(days))
    daily = month.loc[month.index.repeat(len(days))].assign(
        period=np.tile(days.astype(int), len(month)),
        price=(month["revenue"] / month["quantity"]),
        quantity=random.multinomial(month["quantity"].to_numpy(int), shares).ravel().astype(float),
    )
    daily = daily[daily["quantity"] > 0].reset_index(drop=True)
    first, last = (Grain.DAY.period_of(today + timedelta(days=ahead)) for ahead in (0, 3))
    large = month[(month[list(_OVERSOLD)] == pd.Series(_OVERSOLD)).all(axis=1)]
    large = large.assign(period=first, price=large["revenue"] / large["quantity"])
    kinds = {
        CurrentFigures.Kind.SALES: daily[daily["period"] < first],
        CurrentFigures.Kind.ORDERS: pd.concat([daily[daily["period"].between(first, last)], large]),
    }
    for kind, rows in kinds.items():
        if len(rows):
            frame = rows.assign(revenue=rows["quantity"] * rows["price"]).reset_index(drop=True)
            source = f"simulated-{kind}-{today}"
            import_current(
                actor=planner, portfolio=portfolio, kind=kind, frame=frame, source=source
            )
