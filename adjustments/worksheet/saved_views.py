"""Keeping a view of the worksheet under a name."""

from django.db.models import QuerySet

from adjustments.worksheet.models import SavedView
from planning.accounts.models import User
from planning.portfolios.models import Portfolio
from planning.text import Refusal

_LONGEST_NAME, _LONGEST_QUERY = 60, 4000


def saved_views(user: User, portfolio: Portfolio) -> QuerySet[SavedView]:
    return SavedView.objects.filter(owner=user, portfolio=portfolio)


def save_view(*, actor: User, portfolio: Portfolio, name: str, query: str) -> None:
    """It replaces the actor's view of the same name."""
    name = " ".join(name.split())
    if not 0 < len(name) <= _LONGEST_NAME:
        raise Refusal("Give the view a name of up to %(most)s characters.", most=_LONGEST_NAME)
    if len(query) > _LONGEST_QUERY:
        raise Refusal("This view has too many open rows to be saved. Close some of them.")
    SavedView.objects.update_or_create(
        owner=actor, portfolio=portfolio, name=name, defaults={"query": query}
    )
