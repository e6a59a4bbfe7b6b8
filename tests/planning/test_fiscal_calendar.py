from datetime import date
from itertools import pairwise

import pytest
from django.utils import translation

from planning.periods import FiscalCalendar, Grain
from planning.web.dates import format_bucket
from planning.web.numbers import format_money


def test_a_fiscal_year_from_april_is_named_by_both_its_years():
    calendar, february = FiscalCalendar(Grain.MONTH, 4), Grain.MONTH.period_of(date(2027, 2, 1))
    year = calendar.year_of(february)
    assert (Grain.MONTH.start_of(year.periods.start), len(year.periods)) == (date(2026, 4, 1), 12)
    assert format_bucket(year) == "2026/27"
    assert format_bucket(calendar.bucket_of(february, Grain.QUARTER)) == "Q4 2026/27"
    assert year.within(range(february, february + 6)) == slice(0, 2)


def test_a_week_counts_in_the_month_of_its_thursday():
    calendar = FiscalCalendar(Grain.WEEK)
    weeks = map(Grain.WEEK.period_of, (date(2026, 4, 27), date(2026, 6, 29)))
    months = [format_bucket(calendar.bucket_of(week, Grain.MONTH)) for week in weeks]
    assert months == ["Apr 2026", "Jul 2026"]


@pytest.mark.parametrize("grain", Grain)
@pytest.mark.parametrize("first_month", [1, 2, 7])
def test_buckets_hold_every_period_once(grain, first_month):
    calendar, first = FiscalCalendar(grain, first_month), grain.period_of(date(2023, 11, 5))
    periods = range(first, first + 70)
    for by in (Grain.MONTH, Grain.QUARTER, Grain.YEAR):
        buckets = calendar.buckets(periods, by)
        assert all(one.periods.stop == other.periods.start for one, other in pairwise(buckets))
        assert [at for one in buckets for at in periods[one.within(periods)]] == list(periods)
        assert all(calendar.bucket_of(one.periods[-1], by) == one for one in buckets)


@pytest.mark.parametrize(
    ("language", "value", "options", "expected"),
    [
        ("en", 1234.5678, {}, "R$1,235"),
        ("en", -4.5, {}, "−R$4.50"),
        ("en", 12_345_678, {"short": True, "signed": True}, "+R$12.35M"),
        ("pt-br", 1234.5678, {}, "R$ 1.235"),
        ("pt-br", 1_234_567_890, {"short": True}, "R$ 1,23 bi"),
    ],
)
def test_money_is_written_as_the_reader_writes_it(language, value, options, expected):
    with translation.override(language):
        assert format_money(value, "BRL", **options).replace("\xa0", " ") == expected
