"""The periods and series that an API request names."""

from datetime import date

import django_filters

from planning.catalogue.dimensions import DIMENSION_NAMED
from planning.periods import Grain
from planning.portfolios.models import Portfolio, Series
from planning.text import Refusal

_YEARS = range(1900, 2200)


def period_holding(grain: Grain, day: date, on: str) -> int:
    if day.year not in _YEARS:
        raise Refusal("Is the year of %(day)s mistyped?", on=on, day=day.isoformat())
    return grain.period_of(day)


def period_starting(portfolio: Portfolio, day: date, on: str = "period") -> int:
    period = period_holding(portfolio.grain, day, on)
    if portfolio.grain.start_of(period) != day:
        raise Refusal("No period of this portfolio starts on %(day)s.", on=on, day=day.isoformat())
    return period


class SeriesFilter(django_filters.FilterSet):
    product_code = django_filters.CharFilter("product__code")
    site_code = django_filters.CharFilter("site__code")
    customer_code = django_filters.CharFilter("customer__code")

    class Meta:
        model = Series
        fields = ["portfolio", *DIMENSION_NAMED, "abc", "xyz", "pattern"]
