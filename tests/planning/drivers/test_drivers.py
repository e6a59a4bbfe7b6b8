from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from planning.catalogue.models import Product, Site
from planning.catalogue.scope import Scope
from planning.drivers.selectors import load_drivers
from planning.drivers.services import set_driver_values, use_calendars
from planning.periods import Grain
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.portfolios.services import change_portfolio
from planning.text import Conflict, Refusal
from tests.support.imports import JANUARY, Wizard, import_file, table
from tests.support.shared import shared_file


@pytest.fixture
def wizard(planner, client_of, run_jobs):
    return Wizard(client_of(planner), run_jobs)


def drivers_of(portfolio, first=JANUARY, count=3):
    portfolio.refresh_from_db()
    return load_drivers(portfolio, index_of(portfolio).series_ids, first, count)


def test_the_most_specific_value_wins_period_by_period(planner, portfolio):
    cola, harbour = Product.objects.get(code="cola").pk, Site.objects.get(code="harbour").pk
    for place, values in [
        ({}, {JANUARY: 1, JANUARY + 1: 1}),
        ({"site": harbour}, {JANUARY: 2}),
        ({"product": cola, "site": harbour}, {JANUARY + 1: 3}),
    ]:
        set_driver_values(
            actor=planner, portfolio=portfolio, name="price", values=values, scope=Scope(**place)
        )
    assert_array_equal(
        drivers_of(portfolio)["price"][:3], [[2, 3, np.nan], [1, 1, np.nan], [2, 1, np.nan]]
    )


@pytest.mark.parametrize("value", [float("nan"), 1e308])
def test_a_value_that_no_model_could_use_is_refused(planner, portfolio, value):
    with pytest.raises(Refusal, match="up to 15 digits"):
        set_driver_values(actor=planner, portfolio=portfolio, name="rain", values={JANUARY: value})


def test_typing_over_a_value_that_moved_is_refused(planner, portfolio):
    typing = {"actor": planner, "portfolio": portfolio, "name": "rain"}
    set_driver_values(**typing, values={JANUARY: 5})
    with pytest.raises(Conflict, match="“5” while you were setting it to “6”"):
        set_driver_values(**typing, values={JANUARY: 6}, seen={JANUARY: None})
    set_driver_values(**typing, values={JANUARY: None}, seen={JANUARY: 5})
    assert np.isnan(drivers_of(portfolio)["rain"]).all()


def test_holidays_and_selling_days_follow_the_country(planner, portfolio):
    with pytest.raises(Refusal, match="Choose the country"):
        use_calendars(actor=planner, portfolio=portfolio, calendars=["holidays"])
    change_portfolio(
        actor=planner, portfolio=portfolio, changes={"country": "DE", "province": "BW"}
    )
    use_calendars(actor=planner, portfolio=portfolio, calendars=["holidays", "selling_days"])
    drivers = drivers_of(portfolio)
    # January 2025 has 23 weekdays, less New Year and Epiphany.
    assert drivers["holidays"].tolist() == [2, 0, 0]
    assert drivers["selling_days"].tolist() == [21, 20, 21]


def test_a_file_of_drivers_is_averaged_to_the_grain_and_can_be_undone(wizard, planner, portfolio):
    wizard.upload(
        table("date,rain,heat", "2025-01-05,1,20", "2025-01-25,3,20", "2025-03-14,7,"),
        kind="drivers",
        portfolio=portfolio,
    )
    assert "1 period has several values of one driver" in wizard.confirm()
    wizard.apply()
    assert_array_equal(drivers_of(portfolio)["rain"], [2, np.nan, 7])
    set_driver_values(actor=planner, portfolio=portfolio, name="rain", values={JANUARY: 9})
    wizard.post("undo")
    assert list(drivers_of(portfolio)) == ["rain"]
    assert_array_equal(drivers_of(portfolio)["rain"], [9, np.nan, np.nan])


def test_drivers_may_be_named_in_a_column_and_repeating_changes_nothing(planner, portfolio):
    content = table("period,driver,value", "2025-01,rain,1", "2025-02,heat,2")
    file = {"kind": "drivers", "content": content, "file_name": "d.csv", "portfolio": portfolio}
    assert [import_file(actor=planner, **file).state for _ in range(2)] == ["applied", "unchanged"]
    assert_array_equal(drivers_of(portfolio)["heat"], [np.nan, 2, np.nan])


def test_an_unknown_product_is_a_bad_row(planner, portfolio):
    content = table("product,period,price", "cola,2025-01,1", "colla,2025-01,2")
    with pytest.raises(Refusal, match="Row 3, column “product”: Nothing has this code"):
        import_file(
            actor=planner, kind="drivers", content=content, file_name="d", portfolio=portfolio
        )


def test_a_sales_file_with_drivers_gives_them_but_never_its_sales(planner):
    file = {
        "actor": planner,
        "content": shared_file("data/juice.csv.gz").read_bytes(),
        "file_name": "j",
    }
    import_file(kind="sales", new_portfolio_name="Juice", **file)
    juice = Portfolio.objects.get()
    import_file(kind="drivers", portfolio=juice, **file)
    drivers = drivers_of(juice, Grain.WEEK.period_of(date(1990, 6, 11)), 2)
    assert sorted(drivers) == ["deal", "feature", "price"]
    assert drivers["deal"][0].tolist() == [1, 0]
