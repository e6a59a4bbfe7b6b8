import pytest

from tests.support.meeting import meeting_cycle


@pytest.fixture
def cycle(planner, portfolio):
    return meeting_cycle(planner, portfolio)
