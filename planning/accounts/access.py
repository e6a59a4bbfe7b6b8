"""Hides a limited portfolio, with every row that belongs to it, from those whom it does not name.

A row belongs to the portfolio that its foreign keys lead to. Whatever an address names is checked
before any view runs, and the API checks its lists and bodies. A page that lists rows of several
portfolios passes them through `visible`.
"""

from collections.abc import Mapping
from functools import cache, reduce
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlsplit

from django.apps import apps
from django.db.models import Model, QuerySet
from django.http import Http404
from django.urls import Resolver404, resolve

from planning.accounts.models import Membership, User
from planning.text import Refusal

Rows = TypeVar("Rows", bound=QuerySet[Any])


def hidden_portfolios(user: User) -> list[int]:
    others = Membership.objects.exclude(portfolio_id__in=user.memberships.values("portfolio_id"))
    return list(others.values_list("portfolio_id", flat=True).distinct())


def visible(user: User, rows: Rows) -> Rows:
    path = portfolio_paths().get(rows.model)
    hidden = hidden_portfolios(user) if path else []
    return rows.exclude(**{f"{path}__in": hidden}) if hidden else rows


def require_visible(user: User, *values: Any) -> None:
    """Values that are not rows of a portfolio are passed over."""
    rows = [value for value in values if type(value) in portfolio_paths()]
    hidden = hidden_portfolios(user) if rows else []
    if hidden and any(portfolio_of(row) in hidden for row in rows):
        raise Http404


def require_visible_address(
    user: User, parameters: Mapping[str, Any], model_of_pk: type[Model] | None = None
) -> None:
    hidden = hidden_portfolios(user) if parameters else []
    for name, pk in parameters.items() if hidden else ():
        if _portfolio_of_id(model_of_pk if name == "pk" else _model_named(name), pk) in hidden:
            raise Http404


def members_of(portfolio_id: int | None) -> set[int]:
    """The ids of those named. There are none while the portfolio is open to all."""
    if portfolio_id is None:
        return set()
    return set(Membership.objects.filter(portfolio_id=portfolio_id).values_list("user", flat=True))


def admitted_to(portfolio_id: int) -> QuerySet[User]:
    people, members = User.objects.filter(is_active=True), members_of(portfolio_id)
    return people.filter(pk__in=members) if members else people


def require_admitted(user: User, portfolio_id: int, *, on: str) -> None:
    if portfolio_id in hidden_portfolios(user):
        raise Refusal(
            "%(name)s cannot see this portfolio. Add them in its settings, under Access.",
            on=on,
            name=user,
        )


def portfolio_of(row: Model) -> int | None:
    path = portfolio_paths().get(type(row))
    return reduce(getattr, path.split("__"), row) if path else None  # type: ignore[return-value]


def portfolio_named_in(ids: Mapping[str, Any]) -> int | None:
    """For ids under their models' names, such as `{"cycle_id": 3}` or `{"run": 7}`."""
    found = (_portfolio_of_id(_model_named(name), pk) for name, pk in ids.items())
    return next(filter(None, found), None)


def portfolio_at(address: str) -> int | None:
    """The portfolio that one of our own links leads into."""
    parts = urlsplit(address)
    try:
        return portfolio_named_in({**resolve(parts.path).kwargs, **dict(parse_qsl(parts.query))})
    except Resolver404:
        return None


@cache
def portfolio_paths() -> dict[type[Model], str]:
    """For each model whose rows belong to a portfolio, the shortest lookup of its id."""
    models = [model for model in apps.get_models() if model is not Membership]
    paths = {model: "portfolio_id" for model in models if hasattr(model, "portfolio_id")}
    paths[apps.get_model("planning.Portfolio")] = "pk"
    while further := {
        model: f"{key.name}__{paths[key.related_model]}"
        for model in models
        for key in reversed(model._meta.concrete_fields)
        if model not in paths and key.related_model in paths and not key.null
    }:
        paths |= further
    return paths


def _portfolio_of_id(model: type[Model] | None, pk: Any) -> int | None:
    if model is None or model not in portfolio_paths():
        return None
    try:
        row = model._base_manager.filter(pk=pk)
        return row.values_list(portfolio_paths()[model], flat=True).first()
    except (ValueError, TypeError, OverflowError):
        return None


def _model_named(name: str) -> type[Model] | None:
    name = name.removesuffix("_id").replace("_", "")
    # A model that shares another's key, such as a portfolio's schedule, has no id of its own.
    owned = (model for model in portfolio_paths() if not model._meta.pk.is_relation)
    return next((model for model in owned if model._meta.model_name == name), None)
