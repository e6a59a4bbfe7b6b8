"""Which dimensions a portfolio has. Its first series settle that."""

from collections.abc import Collection

from planning.catalogue.dimensions import DIMENSIONS
from planning.portfolios.models import Portfolio
from planning.text import Refusal


def check_dimensions(portfolio: Portfolio, names: Collection[str]) -> None:
    """Refuse series that are named by other dimensions than those of the portfolio's own."""
    own = set(portfolio.dimension_names)
    if own == set(names) or portfolio.pk is None or not portfolio.series.exists():
        return
    if missing := own - set(names):
        raise Refusal(
            "%(name)s is planned by customer, so each row needs its customer.",
            on=min(missing),
            name=portfolio.name,
        )
    raise Refusal(
        "%(name)s is planned without customers, and its history and plans cannot be split after "
        "the fact. Import into a new portfolio, or leave the customers out to have them summed.",
        on=min(set(names) - own),
        name=portfolio.name,
    )


def adopt_dimensions(portfolio: Portfolio, names: Collection[str]) -> None:
    """Call before adding series, with the portfolio locked."""
    check_dimensions(portfolio, names)
    flags = {f"has_{one.name}s": one.name in names for one in DIMENSIONS if one.is_optional}
    for flag, value in flags.items():
        setattr(portfolio, flag, value)
    portfolio.save(update_fields=flags)
