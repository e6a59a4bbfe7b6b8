"""Menus and the home page's list, gathered from each topic's `navigation.py` and `waiting.py`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any, Literal

from django.urls import resolve, reverse

from planning.accounts.models import User
from planning.topics import topic_modules
from planning.web.views import Request

Menu = Literal["work", "results", "manage", "portfolio", "cycle", "reports", "account"]


@dataclass(frozen=True)
class Link:
    """Offered to the roles that its view allows, and further only `when(user, subject)` holds.

    Links of one `section` share a tab, and are listed under it while one of them is open.
    """

    menu: Menu
    order: int
    label: Any
    url_name: str
    section: Any = None
    when: Callable[[Any, Any], bool] | None = None
    count: Callable[[Any], int] | None = None
    # The subject's field that the address takes.
    key: str = "pk"


@dataclass(frozen=True)
class Item:
    """A link as one user sees it."""

    label: Any
    path: str
    current: bool
    count: int | None = None
    pages: Sequence["Item"] = ()


@dataclass(frozen=True)
class Waiting:
    """Something that a user should do. Lower `order` comes first."""

    title: Any
    detail: Any
    path: str
    action: Any
    due: date | None = None
    order: int = 50
    # Whether its button acts at once, by a post to `path`.
    is_post: bool = False


def next_steps(user: User, portfolio: Any) -> list[Waiting]:
    """What each topic's `overview.py` would have the user do in a portfolio, in order."""
    steps = (step for one in topic_modules("overview") for step in one.steps_for(user, portfolio))
    return sorted(steps, key=lambda step: step.order)


def menu_items(request: Request, menu: Menu, subject: Any = None, here: str = "") -> list[Item]:
    """The menu as this user sees it for `subject`. `here` stands for the page's own address."""
    allowed = list(_allowed(request.user, menu, subject))
    current = _nearest(here or request.path, [path for _, path in allowed])
    sections: dict[str, list[Item]] = {}
    for link, path in allowed:
        count = link.count(request.user) if link.count else None
        item = Item(link.label, path, path == current, count)
        sections.setdefault(str(link.section or link.label), []).append(item)
    return [
        Item(label, pages[0].path, any(page.current for page in pages), pages[0].count, pages)
        for label, pages in sections.items()
    ]


def _allowed(user: User, menu: Menu, subject: Any) -> Iterator[tuple[Link, str]]:
    links = (link for module in topic_modules("navigation") for link in module.LINKS)
    for link in sorted((link for link in links if link.menu == menu), key=lambda link: link.order):
        path = reverse(link.url_name, args=[getattr(subject, link.key)] if subject else [])
        roles = _roles_at(path)
        if (not roles or user.has_role(*roles)) and (not link.when or link.when(user, subject)):
            yield link, path


@lru_cache(maxsize=4096)
def _roles_at(path: str) -> Any:
    return getattr(resolve(path).func, "roles", None)


def _nearest(here: str, paths: list[str]) -> str | None:
    """The address that the page being shown lies under most closely."""
    return max((p for p in paths if here == p or (p != "/" and here.startswith(p))), default=None)
