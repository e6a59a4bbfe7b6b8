"""Dates and periods in the reader's language."""

from datetime import date, datetime
from functools import lru_cache

from django.utils import timezone
from django.utils.dateformat import format as format_date
from django.utils.translation import get_language, gettext

from planning.periods import Bucket, Grain


def format_day(day: date) -> str:
    # The month is spelled out so that nobody reads 3 April as 4 March.
    return format_date(timezone.localtime(day) if isinstance(day, datetime) else day, "j M Y")


def format_moment(moment: datetime) -> str:
    return format_date(timezone.localtime(moment), "j M Y, H:i T")


def format_period(grain: Grain, period: int) -> str:
    return _format_period(grain, int(period), get_language())


def format_span(grain: Grain, first: int, last: int) -> str:
    return " – ".join(dict.fromkeys(format_period(grain, period) for period in (first, last)))


def format_bucket(bucket: Bucket) -> str:
    """A fiscal year that straddles two calendar years is named by both, as in 2026/27."""
    if bucket.by is Grain.MONTH or bucket.first_month == 1:
        return format_period(bucket.by, bucket.number)
    first = bucket.by.start_of(bucket.number).year
    year = f"{first}/{(first + 1) % 100:02}"
    if bucket.by is Grain.YEAR:
        return year
    return gettext("Q%(quarter)s %(year)s") % {"quarter": bucket.number % 4 + 1, "year": year}


@lru_cache(maxsize=20_000)
def _format_period(grain: Grain, period: int, _language: str) -> str:
    start = grain.start_of(period)
    if grain is Grain.DAY:
        return format_date(start, "D j M Y")
    if grain is Grain.WEEK:
        year, week, _ = start.isocalendar()
        return gettext("W%(week)s %(year)s") % {"week": week, "year": year}
    if grain is Grain.QUARTER:
        return gettext("Q%(quarter)s %(year)s") % {"quarter": period % 4 + 1, "year": start.year}
    return format_date(start, "M Y" if grain is Grain.MONTH else "Y")
