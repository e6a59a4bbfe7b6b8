"""The countries and provinces whose holidays are known."""

from functools import cache


@cache
def country_codes() -> list[str]:
    # Imported here because it takes a while, and most requests never need it.
    from holidays.registry import COUNTRIES

    return sorted(names[1] for names in COUNTRIES.values())


def provinces_of(country: str) -> tuple[str, ...]:
    import holidays

    return tuple(holidays.country_holidays(country).subdivisions) if country else ()
