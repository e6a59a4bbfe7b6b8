"""Fiscal years, four-week periods, and weeks that are not ISO's."""

from datetime import date, timedelta

import pytest

from planning.reading import Question
from tests.support.files import cells, quantities, read, said, starts, xlsx

FISCAL = [
    "Fiscal Year,Period,Qty|2024,9,1|2024,10,2",
    "FY,Posting period,Qty|FY24,P09,1|FY24,P10,2",
    "Exercício,Período,Qtd|2024,009,1|2024,010,2",
    "Fiscal year,Fiscal month,Qty|2023/24,9,1|2023/24,10,2",
    "Period,Qty|FY24-P09,1|FY24-P10,2",
    "Fiscal period,Qty|202409,1|202410,2",
    "Period,Qty|P9 2023/24,1|P10 FY23/24,2",
    "Period,Qty|009.2024,1|010.2024,2",
    "Fiscal period,Qty|2024009,1|2024010,2",
    "GJAHR,POPER,Qty|2024,009,1|2024,010,2",
    "Product,Fiscal year,P9,P10|Tea,2024,1,2",
    "Product,FY24 P9,FY24 P10|Tea,1,2",
]


@pytest.mark.parametrize("content", FISCAL)
def test_fiscal_periods_are_doubted_until_their_start_is_given(content):
    assert [doubt.option for doubt in read(content).doubts] == ["fiscal_start"]
    history = read(content, fiscal_start="2023-04")
    assert (starts(history), history.doubts) == (["2023-12-01", "2024-01-01"], [])


@pytest.mark.parametrize(
    "content",
    [
        "Fiscal Year,Month,Qty|2024,Dec,1|2024,Jan,2",
        "Product,FY,Dec,Jan|Tea,2024,1,2",
        "Fiscal Year,Period,Name,Qty|2024,9,Dec,1|2024,10,Jan,2",
    ],
)
def test_it_asks_where_the_file_shows_that_its_year_is_not_the_calendars(content):
    with pytest.raises(Question, match="When does fiscal year 2024 begin"):
        read(content)
    assert starts(read(content, fiscal_start="2023-04")) == ["2023-12-01", "2024-01-01"]


def test_the_fiscal_start_is_remembered_with_its_year():
    options = read(FISCAL[0], fiscal_start="2023-04").options.to_json()
    assert starts(read("Fiscal Year,Period,Qty|2025,1,1", **options)) == ["2024-04-01"]


def test_thirteen_periods_are_four_weeks_each():
    content = "Year,Period,Qty|" + "|".join(f"2024,{period},28" for period in range(1, 14))
    with pytest.raises(Question, match="fiscal"):
        read(content)
    history = read(content, fiscal_start="2024-01", spread="forward")
    assert (starts(history)[0], quantities(history)) == ("2024-01-01", [7] * 52)


def apart(*gaps):
    days = [date(2024, 1, 1) + timedelta(sum(gaps[:at])) for at in range(len(gaps))]
    return "|".join(["date,qty", *(f"{day},{gap}" for day, gap in zip(days, gaps, strict=True))])


@pytest.mark.parametrize("gaps", [[28] * 5, [14] * 5, [28, 28, 35, 28, 28]])
def test_dates_weeks_apart_are_a_question_and_can_be_spread(gaps):
    with pytest.raises(Question, match=f"{gaps[0]} days apart"):
        read(apart(*gaps))
    assert set(quantities(read(apart(*gaps), spread="forward"))) == {7}
    assert quantities(read(apart(*gaps), spread="forward", grain="month"))[:2] == [31, 29]
    assert quantities(read(apart(*gaps), spread="none"))[:2] == [gaps[0], 0]


def test_the_next_file_is_spread_alike_though_it_holds_a_single_period():
    before = read(apart(28, 28, 28, 28), spread="forward").options.to_json()
    assert quantities(read("date,qty|2024-04-22,40", **before)) == [10] * 4
    year = "Year,Period,Qty|" + "|".join(f"2024,{period},28" for period in range(1, 14))
    before = read(year, fiscal_start="2024-01", spread="forward").options.to_json()
    history = read("Year,Period,Qty|2025,1,40", **before)
    assert (starts(history)[0], quantities(history)) == ("2024-12-30", [10] * 4)


def test_halves_of_a_month_are_a_question_unless_months_are_planned():
    halves = (f"2024-0{month}-{day},5" for month in range(1, 6) for day in ("01", "16"))
    content = "|".join(["date,qty", *halves])
    with pytest.raises(Question, match="15 days apart"):
        read(content)
    assert quantities(read(content, grain="month")) == [10] * 5
    assert quantities(read(content, spread="forward"))[:15] == pytest.approx([1 / 3] * 15)


def test_a_column_that_runs_through_a_years_periods_is_not_summed_over():
    content = "|".join(["Yr,Pd,Qty", *(f"2024,{period},5" for period in range(1, 13))])
    assert quantities(read(content)) == [5] * 12


def test_a_date_may_end_its_period():
    content = "date,qty|2024-01-14,2|2024-01-28,4|2024-02-11,6|2024-02-25,8"
    history = read(content, spread="backward")
    assert (starts(history)[0], quantities(history)) == ("2024-01-01", [1, 1, 2, 2, 3, 3, 4, 4])


@pytest.mark.parametrize(
    "weeks", ["2022,52,7|2022,53,6|2023,1,1|2023,2,7", "2022,51,7|2022,52,6|2023,0,1|2023,1,7"]
)
def test_the_two_parts_of_a_week_around_new_year_are_joined(weeks):
    history = read(f"Year,Week,Qty|{weeks}")
    assert (starts(history)[1], quantities(history)) == ("2022-12-26", [7, 7, 7])
    assert "not ISO weeks" in said(history)


def test_months_that_a_spreadsheet_took_for_days_are_months_again():
    typed = [date(2025, month, year) for year, month in ((23, 11), (23, 12), (24, 1), (24, 2))]
    history = read(xlsx({"Sales": [["Product", *typed], ["Tea", 1, 2, 3, 4]]}))
    assert cells(history)["Tea", "all", "2024-01-01"] == 3
    assert "took months for days" in said(history)
