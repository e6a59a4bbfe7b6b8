from datetime import date, timedelta

import pytest

from planning.reading import BadRows, Question
from planning.text import Refusal
from tests.support.files import quantities, read, said, starts


def dated(*written, header="period", **options):
    return read("|".join([f"{header};sales", *(f"{text};1" for text in written)]), **options)


def days(first, count, step=1):
    return [date.fromisoformat(first) + timedelta(days=step * n) for n in range(count)]


SPELLINGS = {
    ("day", "2025-03-14"): "2025-03-14|2025/3/14|14/03/2025|3/14/2025|14.03.25|20250314|14032025"
    "|2025-03-14T23:10:00Z|3/14/2025 2:05 PM|14-Mar-25|March 14th, 2025|14 de março de 2025"
    "|Fri 14 Mar 2025|45730|45730.75",
    ("month", "2025-03-01"): "2025-03|202503|03/2025|mar/25|Mar-2025|marzo 2025|2025M03|03.2025",
    ("week", "2025-03-03"): "2025-W10|2025W10|W10 2025|Semana 10/2025",
    ("quarter", "2025-04-01"): "2025Q2|Q2 2025|2025-Q2|2T25|2º trimestre de 2025",
    ("year", "2025-01-01"): "2025",
}


@pytest.mark.parametrize(
    ("written", "meant"), [(t, meant) for meant, all_ in SPELLINGS.items() for t in all_.split("|")]
)
def test_dates_are_read_as_people_write_them(written, meant):
    history = dated(written)
    assert (history.grain, *starts(history)) == meant


@pytest.mark.parametrize(
    ("header", "written", "start"),
    [
        ("year;month", "2025;3", "2025-03-01"),
        ("Mês;Ano", "Março;25", "2025-03-01"),
        ("año;semana", "2020;53", "2020-12-28"),
        ("year;quarter", "2025;2", "2025-04-01"),
        ("day;month;year", "4;3;2025", "2025-03-04"),
        ("year;period", "2025;3", "2025-03-01"),
        ("year;month;date", "2025;3;2025-03-04", "2025-03-04"),
        ("week", "202510", "2025-03-03"),
        ("year week", "202510", "2025-03-03"),
        ("week", "2025-10", "2025-03-03"),
    ],
)
def test_headers_say_what_the_parts_of_a_date_are(header, written, start):
    assert starts(dated(written, header=header)) == [start]


def test_an_unsettled_order_is_a_question():
    with pytest.raises(Question) as asked:
        dated("03/04/2024", "05/04/2024")
    assert [choice.flag for choice in asked.value.choices] == ["--day-first", "--month-first"]
    assert starts(dated("03/04/2024", date_order="month-first")) == ["2024-03-04"]


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
def test_the_first_of_every_month_settles_the_order_only_after_a_year(spelling):
    firsts = [date(2023 + month // 12, month % 12 + 1, 1) for month in range(13)]
    written = [first.strftime(spelling) for first in firsts]
    assert starts(dated(*written)) == [first.isoformat() for first in firsts]
    with pytest.raises(Question):
        dated(*written[:12])


def test_one_date_settles_the_order_of_the_rest():
    assert starts(dated("12/04/2024", "13/04/2024")) == ["2024-04-12", "2024-04-13"]


@pytest.mark.parametrize("odd", ["04/13/2024", "31/02/2024", "soon", "2024-04", "", "15/04/0224"])
def test_a_date_unlike_the_others_is_a_bad_row(odd):
    with pytest.raises(BadRows) as refused:
        dated("13/04/2024", odd, "14/04/2024", "15/04/2024")
    assert [row.row for row in refused.value.rows] == [3]


@pytest.mark.parametrize(
    "written",
    [
        ["Jan", "Feb"],
        [f"Mar-{day:02}" for day in range(1, 32)],
        [f"24/{month:02}/01" for month in range(1, 13)],
    ],
)
def test_a_missing_or_doubtful_year_is_refused(written):
    with pytest.raises(Refusal, match="year"):
        dated(*written)


@pytest.mark.parametrize(
    ("written", "grain"),
    [
        (["2024-01-31", "2024-02-29", "2024-03-31"], "month"),
        (["2024-01-01", "2024-04-01", "2024-07-01"], "quarter"),
        (["2022-01-01", "2023-01-01", "2024-01-01"], "year"),
        (days("2024-01-07", 3, 7), "week"),
        (days("2024-01-01", 3, 2), "day"),
    ],
)
def test_the_grain_follows_the_spacing_of_dates(written, grain):
    assert dated(*written).grain == grain


def test_new_years_day_can_be_in_week_53():
    assert starts(dated("2021-01-01", grain="week")) == ["2020-12-28"]


@pytest.mark.parametrize("written", [["2024-01"], ["2024-01-01", "2024-02-01", "2024-03-01"]])
def test_months_are_not_passed_off_as_weeks(written):
    with pytest.raises(Refusal, match="cannot be split by week"):
        dated(*written, grain="week")


def test_a_month_that_ends_on_the_tenth_is_shown_but_not_fitted():
    history = dated(*days("2024-01-01", 41), grain="month")
    assert (quantities(history), history.matrix().values.tolist()) == ([31, 10], [[31]])
    assert "is incomplete in this file" in said(history)


def test_a_month_that_starts_late_is_incomplete_too():
    assert dated(*days("2024-01-22", 39), grain="month").matrix().values.tolist() == [[29]]


def test_a_shop_closed_at_weekends_completes_its_month_on_a_friday():
    working = [day for day in days("2024-06-01", 30) if day.weekday() < 5]
    history = dated(*working, grain="month")
    assert not history.first_incomplete and not history.last_incomplete
    assert dated(*working[:-1], grain="month").last_incomplete


@pytest.mark.parametrize(
    ("day", "grain"), [("2025-03-31", "month"), ("2025-03-03", "week"), ("2025-04-01", "quarter")]
)
def test_next_periods_file_with_one_date_is_a_whole_period(day, grain):
    history = dated(day, grain=grain)
    assert not history.last_incomplete
    assert f"stand for a whole {grain}" in said(history)


def test_weeks_go_to_the_month_of_their_thursday():
    assert quantities(dated(*days("2024-01-01", 9, 7), grain="month")) == [4, 5]
