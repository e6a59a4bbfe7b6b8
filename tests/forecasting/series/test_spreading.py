from datetime import date

import numpy as np
import pytest
from django.urls import reverse

from forecasting.runs.models import Run
from forecasting.runs.selectors import baseline_of, latest_run
from forecasting.series.spreading import spans_ahead
from tests.support.builders import make_portfolio
from tests.support.runs import choose, make_run

YEAR = np.array([10, 20, 30, 40])


@pytest.fixture
def quarters(db):
    """Sales up to the first quarter of 2026."""
    sales = {("cola", "harbour"): np.resize(YEAR, 13), ("juice", "harbour"): np.resize(YEAR, 13)}
    return make_portfolio(sales, grain="quarter", last=date(2026, 1, 1), horizon=4)


def post(client, portfolio, **data):
    return client.post(reverse("series:spread", args=[portfolio.pk]), {"span": "2026", **data})


def test_what_is_left_of_a_year_is_spread_by_seasonal_index(quarters, approver, client_of):
    spread = post(client_of(approver), quarters, total="470").context["spread"]
    assert spread.sold == 20
    assert spread.values == pytest.approx([100, 150, 200])


def test_a_total_below_what_has_sold_is_refused(quarters, planner, client_of):
    assert "less than the 20 that" in post(client_of(planner), quarters, total="5").text


def test_a_spread_becomes_a_baseline_whose_series_add_up_to_it(
    quarters, planner, approver, client_of, run_jobs
):
    make_run(quarters, [1, 3], mad=1)
    choose(planner, quarters, "naive")
    assert post(client_of(approver), quarters, total="470", adopt="").status_code == 403
    post(client_of(planner), quarters, total="470", adopt="")
    run_jobs()
    assert Run.objects.count() == 2
    expected = np.array([[25, 37.5, 50, 10], [75, 112.5, 150, 10]])
    assert baseline_of(latest_run(quarters)).mean == pytest.approx(expected)


def test_a_year_of_53_weeks_is_spread_over_all_of_them(db):
    spans = spans_ahead(make_portfolio(grain="week", last=date(2025, 12, 22)))
    assert {name: len(periods) for name, periods in spans.items()} == {"2026": 53, "Q1 2026": 13}
