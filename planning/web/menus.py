"""Menus and the home page's list, gathered from each topic's `navigation.py` and `waiting.py`."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any, Literal

from django.urls import resolve, reverse

from planning.topics import topic_modules
from planning.web.views import Request

Menu = Literal[
    "work", "results", "manage", "portfolio", "targets", "settings", "cycle", "reports", "account"
]


@dataclass(frozen=True)
class Link:
    """Offered to the roles that its view allows, and further only `when(user, subject)` holds."""

    menu: Menu
    order: int
    label: Any
    url_name: str
    when: Callable[[Any, Any], bool] | None = None
    count: Callable[[Any], int] | None = None


@dataclass(frozen=True)
class Waiting:
    """Something that a user should do. Lower `order` comes first."""

    title: Any
    detail: Any
    path: str
    action: Any
    due: date | None = None
    order: int = 50


def menu_items(request: Request, menu: Menu, subject: Any = None) -> list[tuple[Link, str]]:
    """The links that this user may follow, each with its address for `subject`."""
    links = (link for module in topic_modules("navigation") for link in module.LINKS)
    items = []
    for link in sorted((link for link in links if link.menu == menu), key=lambda link: link.order):
        path = reverse(link.url_name, args=[subject.pk] if subject else [])
        allowed = _roles_at(path)
        if allowed and not request.user.has_role(*allowed):
            continue
        if link.when is None or link.when(request.user, subject):
            items.append((link, path))
    return items


@lru_cache(maxsize=4096)
def _roles_at(path: str) -> Any:
    return getattr(resolve(path).func, "roles", None)


def current_path(request: Request, paths: list[str]) -> str | None:
    """The address that the page being shown lies under most closely."""
    here = request.path
    return max((p for p in paths if here == p or (p != "/" and here.startswith(p))), default=None)
