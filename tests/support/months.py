"""One cycle after another, for tests of what carries on."""

import numpy as np

from adjustments.workflow.services import go_to_meeting, open_cycle
from planning.arrays import pack_floats, unpack_floats
from planning.history.models import Actuals
from planning.portfolios.models import Portfolio
from tests.support.meeting import approved, meeting_state_now
from tests.support.runs import make_run


def sell_a_month(portfolio, sold):
    """`sold` is by series."""
    portfolio.refresh_from_db()
    rows = Actuals.objects.filter(series__portfolio=portfolio).order_by("series_id")
    for row, quantity in zip(rows, sold, strict=True):
        row.quantities = pack_floats(np.append(unpack_floats(row.quantities), float(quantity)))
        row.save()
    portfolio.last_period += 1
    portfolio.history_stamp = Portfolio().history_stamp
    portfolio.save()


def finish(planner, approver, cycle):
    """Take a cycle from wherever it is to its approved plan."""
    cycle.refresh_from_db()
    if cycle.takes_judgment:
        go_to_meeting(actor=planner, cycle=cycle)
    return approved(approver, cycle) if cycle.state != "approved" else cycle.plans.first()


def next_cycle(planner, approver, cycle, baseline=None, *, sold=None, **terms):
    """Approve a cycle, sell its first month (by default as planned), and carry on."""
    finish(planner, approver, cycle)
    portfolio = cycle.portfolio
    sell_a_month(portfolio, plan_now(cycle)[:, 0] if sold is None else sold)
    run = make_run(portfolio, baseline)
    return open_cycle(actor=planner, portfolio=portfolio, run=run, **{"carry": True} | terms)


def plan_now(cycle):
    return meeting_state_now(cycle).draft.plan
