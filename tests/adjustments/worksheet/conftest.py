import pytest

from tests.support.judgment import cycle_in_meeting
from tests.support.worksheet import Worksheet


@pytest.fixture
def meeting(planner, portfolio):
    """No experts. Each month: cola 100 + 200, juice 300 + 400, crisps 500 + 600."""
    return cycle_in_meeting(planner, portfolio, ())


@pytest.fixture
def sheet_of(client_of, portfolio):
    return lambda user, own=portfolio: Worksheet(client_of(user), own)


@pytest.fixture
def sheet(sheet_of, planner, meeting):
    return sheet_of(planner)
