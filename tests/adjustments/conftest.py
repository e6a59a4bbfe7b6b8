import pytest

from adjustments.delphi.services import open_round
from tests.support.judgment import make_cycle, make_experts, make_factor
from tests.support.runs import make_run


@pytest.fixture
def experts(db):
    return make_experts()


@pytest.fixture
def cycle(planner, portfolio, experts):
    """Baselines of 100 and 200 for cola, 300 and 400 for juice, 500 and 600 for crisps."""
    return make_cycle(planner, portfolio, experts, make_run(portfolio, mad=20))


@pytest.fixture
def factor(planner, cycle):
    return make_factor(planner, cycle)


@pytest.fixture
def first_round(planner, cycle, factor):
    return open_round(actor=planner, cycle=cycle)
