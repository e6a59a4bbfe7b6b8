"""A country's holidays, from the `holidays` package, which is imported only when needed."""

import re
import warnings
from collections import defaultdict
from datetime import date
from functools import cache, lru_cache

# Days off by custom or by the employer's choice, such as Carnival, move sales like any other.
_CATEGORIES = ("public", "optional", "de_facto")
# Such as "(observed)" or "(estimated)".
_REMARK = re.compile(r"\s*[(（].*[)）]")
_YEARS_COMPARED = 4


@cache
def country_codes() -> list[str]:
    from holidays.registry import COUNTRIES

    return sorted(names[1] for names in COUNTRIES.values())


def provinces_of(country: str) -> tuple[str, ...]:
    import holidays

    return tuple(holidays.country_holidays(country).subdivisions) if country else ()


@lru_cache(maxsize=32)
def holidays_of(country: str, province: str, years: range) -> dict[str, list[date]]:
    """The days of each holiday, by its name in the country's own language."""
    if not country:
        return {}
    import holidays

    known = holidays.country_holidays(country)
    categories = [name for name in _CATEGORIES if name in known.supported_categories]
    with warnings.catch_warnings(action="ignore"):  # `last_year_known` reports missing years.
        found = holidays.country_holidays(
            country, province or None, years, language=known.default_language, categories=categories
        )
    by_name = defaultdict(set)
    for day in found:
        for name in found.get_list(day):
            by_name[_REMARK.sub("", name)].add(day)
    return {name: sorted(days) for name, days in sorted(by_name.items())}


def last_year_known(country: str, province: str, until: int) -> int | None:
    """The year in which the holiday data runs out, if that is before `until`.

    Lunar holidays come from tables, which end long before the rules for fixed ones do. One
    holiday that ends may have been abolished, but several moving ones at once were not.
    """
    found = holidays_of(country, province, range(until - 30, until + 1)).values()
    if not country or not found:
        return until - 31 if country else None
    if (latest := max(days[-1].year for days in found)) < until:
        return latest
    ends = [days[-1].year for days in found if days[-1].year < until and _moves(days)]
    return max((year for year in ends if ends.count(year) > 2), default=None)


def _moves(days: list[date]) -> bool:
    """Whether it came in each of its last years, and on another date each time."""
    recent = {day.year: day for day in days if day.year > days[-1].year - _YEARS_COMPARED}
    return len({(day.month, day.day) for day in recent.values()}) == _YEARS_COMPARED
