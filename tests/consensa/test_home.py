from datetime import UTC, datetime

import pytest
import time_machine


@pytest.mark.parametrize(("month", "is_asked"), [(1, False), (2, True), (4, True), (9, False)])
def test_a_planner_is_asked_for_sales_that_have_just_fallen_due(
    planner, viewer, portfolio, client_of, month, is_asked
):
    with time_machine.travel(datetime(2026, month, 3, tzinfo=UTC)):
        pages = [client_of(user).get("/").text for user in (planner, viewer)]
    assert ["Bring the sales up to date" in page for page in pages] == [is_asked, False]
