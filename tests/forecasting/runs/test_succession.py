from datetime import date

import numpy as np

from forecasting.runs.selectors import baseline_of
from planning.catalogue.models import Product
from planning.masterdata.lifecycle import edit_product
from tests.support.builders import make_portfolio
from tests.support.runs import run_engine


def test_demand_counts_once_while_a_product_and_its_successor_both_sell(planner, run_jobs):
    sales = {("old", "x"): [100, 75, 75, 75], ("new", "x"): [25, 25, 25], ("old", "y"): [10] * 4}
    portfolio = make_portfolio(sales, horizon=2)
    old, new = (Product.objects.get(code=code) for code in ("old", "new"))
    changes = {"discontinued_on": date(2026, 1, 31), "successor": new}
    edit_product(actor=planner, product=old, changes=changes)
    baseline = baseline_of(run_engine(planner, portfolio, run_jobs, "naive")).mean
    np.testing.assert_allclose(baseline, [[75, 0], [25, 100], [10, 0], [0, 10]])
