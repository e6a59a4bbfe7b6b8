"""A country's holidays and selling days, as drivers."""

import numpy as np

from forecasting.engine.contract import Floats
from planning.periods import Grain
from planning.text import Refusal


def calendar_drivers(
    country: str, grain: Grain, first_period: int, count: int
) -> dict[str, Floats]:
    """Per period: the public holidays, and the days that are neither holiday nor weekend.

    `country` is an ISO code, with a subdivision if wanted: `BR`, `BR-SC`.
    """
    import holidays

    edges = grain.starts_of(np.arange(first_period, first_period + count + 1))
    years = range(edges[0].item().year, edges[-1].item().year + 1)
    code, _, subdivision = country.upper().partition("-")
    try:
        calendar = holidays.country_holidays(code, subdiv=subdivision or None, years=years)
    except NotImplementedError:
        raise Refusal(
            "No holidays are known for %(country)s. Use a code such as BR or BR-SC.",
            on="country",
            country=country,
        ) from None
    days = np.array(sorted(calendar), dtype="datetime64[D]")
    working = [weekday not in calendar.weekend for weekday in range(7)]
    selling = np.busday_count(edges[:-1], edges[1:], weekmask=working, holidays=days)
    return {
        "holidays": np.diff(np.searchsorted(days, edges)).astype(float),
        "selling_days": selling.astype(float),
    }
