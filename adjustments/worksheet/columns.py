"""The columns of a view: periods, or the months, quarters or fiscal years that they make up."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from adjustments.worksheet.address import View
from adjustments.worksheet.sheets.base import Sheet
from planning.periods import Bucket, Grain
from planning.web.dates import format_bucket, format_period

_PAST = {Grain.DAY: 7, Grain.WEEK: 4, Grain.MONTH: 2, Grain.QUARTER: 2, Grain.YEAR: 1}
_COARSER = (Grain.MONTH, Grain.QUARTER, Grain.YEAR)


@dataclass(frozen=True)
class Column:
    """`periods` stop with the horizon. `whole` are those that its label stands for."""

    label: str
    periods: range
    whole: range
    note: str = ""
    is_year: bool = False

    @property
    def key(self) -> str:
        return f"{self.periods[0]}:{self.periods[-1]}"

    @property
    def is_short(self) -> bool:
        return self.periods != self.whole


def groupings(grain: Grain) -> list[Grain]:
    order = list(Grain)
    return [grain, *(one for one in _COARSER if order.index(one) > order.index(grain))]


def grouping_of(sheet: Sheet, view: View) -> Grain:
    choices = groupings(sheet.portfolio.grain)
    return next((one for one in choices if one == view.by), choices[0])


def columns_of(sheet: Sheet, view: View) -> list[Column]:
    portfolio, by = sheet.portfolio, grouping_of(sheet, view)
    past = _PAST[by] if view.past is None else view.past
    first, stop = min(sheet.sold_through + 1, sheet.periods[-1]), sheet.periods.stop
    if by is portfolio.grain:
        singles = (range(period, period + 1) for period in range(first - past, stop))
        return [Column(format_period(by, one[0]), one, one) for one in singles]
    calendar = portfolio.calendar
    start = calendar.bucket(by, calendar.bucket_of(first, by).number - past).periods.start
    buckets = calendar.buckets(range(start, stop), by)
    return [_column(sheet, format_bucket(bucket), bucket) for bucket in buckets]


def years_of(sheet: Sheet) -> dict[int, Bucket]:
    """The fiscal years that the plan reaches, by the calendar year in which they begin."""
    ahead = range(min(sheet.sold_through + 1, sheet.periods[-1]), sheet.periods.stop)
    buckets = sheet.portfolio.calendar.buckets(ahead, Grain.YEAR)
    return {Grain.YEAR.start_of(bucket.number).year: bucket for bucket in buckets}


def year_column(sheet: Sheet, view: View) -> Column:
    years = years_of(sheet)
    year = years.get(view.year or 0) or next(iter(years.values()))
    return _column(sheet, _("FY %(year)s") % {"year": format_bucket(year)}, year, is_year=True)


def _column(sheet: Sheet, label: str, bucket: Bucket, *, is_year: bool = False) -> Column:
    periods = range(bucket.periods.start, min(bucket.periods.stop, sheet.periods.stop))
    last = format_period(sheet.portfolio.grain, periods[-1])
    note = "" if periods == bucket.periods else _("to %(period)s") % {"period": last}
    return Column(label, periods, bucket.periods, note, is_year)
