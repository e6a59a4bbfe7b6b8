"""Gaps to the budgets of longer spans, such as a fiscal year, with actuals to date counted in."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from adjustments.meeting.state import MeetingState
from adjustments.targets.models import TargetType
from adjustments.targets.selectors import Lines, lines_of_type
from planning.arrays import Floats
from planning.catalogue.scope import Scope
from planning.history.selectors import cached_history
from planning.history.totals import sales_by_series
from planning.periods import Bucket
from planning.portfolios.slices import MONEY, Slice


@dataclass(frozen=True, eq=False)
class BudgetedSpan:
    """`outlook` has each series' actuals plus plan, in one column like the `budgets`.

    In money it is NaN where a planned quantity has no price.
    """

    bucket: Bucket
    unsold: range
    in_money: bool
    budgets: Lines
    outlook: Floats


def budgeted_spans(meeting_state: MeetingState) -> Iterator[BudgetedSpan]:
    """Those whose end the plan reaches, and whose past is on record."""
    portfolio, inputs = meeting_state.cycle.portfolio, meeting_state.inputs
    ahead = range(max(inputs.periods.start, portfolio.periods_ahead.start), inputs.periods.stop)
    money = Slice(inputs.index, Scope(), meeting_state.prices, MONEY)
    for by in portfolio.calendar.coarser:
        for bucket in portfolio.calendar.buckets(ahead, by):
            unsold = range(max(bucket.periods.start, ahead.start), bucket.periods.stop)
            past = range(bucket.periods.start, unsold.start)
            for in_money in {False, money.measure.is_money} if unsold.stop <= ahead.stop else ():
                type, number = TargetType(in_money=in_money, by=by), bucket.number
                budgets = lines_of_type(portfolio, type, inputs.index, range(number, number + 1))
                if not budgets.exists:
                    continue
                if in_money:
                    sold, plan = sales_by_series(portfolio, money, past), revenue_of(meeting_state)
                else:
                    history = cached_history(portfolio, inputs.index.series_ids)
                    sold, plan = history.window(past.start, len(past)), meeting_state.opening.plan
                if not np.isnan(sold).all(axis=0).any():
                    outlook = np.nansum(sold, axis=1) + plan[:, inputs.columns(unsold)].sum(axis=1)
                    yield BudgetedSpan(bucket, unsold, in_money, budgets, outlook[:, None])


def revenue_of(meeting_state: MeetingState) -> Floats:
    """Of the plan as the meeting opens. NaN where a planned quantity has no price."""
    plan = meeting_state.opening.plan
    return np.where(plan == 0, 0, plan * meeting_state.prices.planned)
