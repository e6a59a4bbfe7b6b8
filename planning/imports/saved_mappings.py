"""Reads a file the way the last one with its columns was read."""

from dataclasses import replace
from typing import Any

from django.db.models import QuerySet

from planning.accounts.access import visible
from planning.accounts.models import User
from planning.imports.models import Import
from planning.imports.staging import Examined, examine
from planning.portfolios.models import Portfolio
from planning.reading.header import heading_stamp
from planning.reading.options import HEADING, TABLE

_LOOKED_BACK = 20


def examine_as_before(actor: User, entry: Import, content: bytes) -> Examined:
    earlier = list(_done(entry).filter(portfolio=entry.portfolio)[:_LOOKED_BACK])
    # Most files are like the last, and trying that first saves opening them twice.
    afresh = entry.options
    entry.options = tried = _remembered(earlier[0]) if earlier else afresh
    examined = examine(actor, entry, content)
    like = next((one for one in earlier if _is_alike(one, examined.reading)), None)
    entry.options = _remembered(like) if like else afresh
    if entry.options != tried:
        examined = examine(actor, entry, content)
    entry.columns_confirmed = like is not None
    return replace(examined, reading={**examined.reading, "remembered": like is not None})


def likely_portfolio(user: User, entry: Import) -> Portfolio | None:
    """For a file bound for a new portfolio: one that was filled from a file with its columns."""
    if entry.portfolio or not entry.new_portfolio_name:
        return None
    earlier = visible(user, _done(entry)).select_related("portfolio")[:_LOOKED_BACK]
    return next((one.portfolio for one in earlier if _is_alike(one, entry.reading)), None)


def _remembered(earlier: Import) -> dict[str, Any]:
    # The same columns may hold a budget in money one time, and in units the next.
    return {name: value for name, value in earlier.options.items() if name != "measure"}


def _done(entry: Import) -> QuerySet[Import]:
    states = (Import.State.APPLIED, Import.State.UNCHANGED)
    return (
        Import.objects.filter(kind=entry.kind, state__in=states)
        .exclude(options={})
        .defer("preview")
    )


def _is_alike(earlier: Import, reading: dict[str, Any]) -> bool:
    # A choice of sheets would silently leave out one that was added since.
    if earlier.options.get("sheets") and earlier.reading["sheets"] != reading.get("sheets"):
        return False
    return _headings(earlier.reading) == _headings(reading)


def _headings(reading: dict[str, Any]) -> set[str]:
    """A file with periods across gains a column every month, and is still the same kind."""
    names = (name for name, _ in reading.get("columns", ()) if name not in (TABLE, HEADING))
    return {"" if heading_stamp(name) else name for name in names}
