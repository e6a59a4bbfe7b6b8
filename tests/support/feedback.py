"""Cycles that have met their actuals."""

import numpy as np

from adjustments.delphi.services import open_round
from adjustments.workflow.services import go_to_meeting
from planning.portfolios.index import index_of
from tests.support.imports import add_sales
from tests.support.judgment import answer_factor, make_cycle, make_experts, make_factor
from tests.support.meeting import approved, meeting_cycle
from tests.support.runs import make_run

BASELINE = 100.0 * np.arange(1, 7)


def sell(planner, portfolio, quantities, period=None):
    """One quantity for each series, by default in the period after the last."""
    portfolio.refresh_from_db()
    index = index_of(portfolio)
    assert len(quantities) == len(index)
    sales = {tuple(index.codes(row).values()): [one] for row, one in enumerate(quantities)}
    entry = add_sales(planner, portfolio, sales, period or portfolio.last_period + 1)
    portfolio.refresh_from_db()
    return entry


def scored_cycle(planner, approver, portfolio, run_jobs, sold=1.25):
    """Experts 1 to 3 lift the first month by 10, 20 and 30%. It sells `sold` times the baseline."""
    cycle = meeting_cycle(planner, portfolio)
    approved(approver, cycle)
    sell(planner, portfolio, BASELINE * sold)
    run_jobs()
    return cycle


def play_month(planner, approver, portfolio, percents, sold, **terms):
    """A promotion on the total, one percentage from each expert, approval, and then the sales."""
    experts, run = make_experts(len(percents)), make_run(portfolio)
    first = {"first_open": run.first_period, "last_open": run.first_period}
    cycle = make_cycle(planner, portfolio, experts, run, **first | terms)
    factor = make_factor(planner, cycle)
    answer_factor(experts, open_round(actor=planner, cycle=cycle), factor, percents)
    approved(approver, go_to_meeting(actor=planner, cycle=cycle))
    sell(planner, portfolio, BASELINE * sold)
    return cycle


def play_year(planner, approver, portfolio, run_jobs):
    """Expert 1 is 20 points too high, expert 2 gives half of each effect, expert 3 is fair."""
    random = np.random.default_rng(0)
    for effect in [30, -20, 24, -30, 20, -24] * 2:
        sold = 1 + effect / 100 + random.normal(0, 0.02, 6)
        play_month(planner, approver, portfolio, (effect + 20, effect / 2, effect), sold)
    run_jobs()
