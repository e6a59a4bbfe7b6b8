"""What can be imported. A topic adds its own by listing `KINDS` in an `importing.py`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal

from django.conf import settings
from django.utils.translation import get_language, override
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.catalogue.dimensions import DIMENSIONS
from planning.imports.previews import Preview
from planning.portfolios.models import Portfolio
from planning.reading import Field, Outline, ReadingOptions, outline, read_table
from planning.reading.vocabulary import LOOSE, rank
from planning.text import Message, Refusal
from planning.topics import topic_modules
from planning.web.spreadsheets import Sheet

_FIELD_LABELS = {
    **{one.name: one.label for one in DIMENSIONS},
    **{one.group: one.group_label for one in DIMENSIONS},
    "period": _("Period"),
    "quantity": _("Quantity"),
    "revenue": _("Revenue"),
    "price": _("Price"),
    "unit": _("Unit"),
    "baseline": _("Baseline"),
    "target": _("Target"),
}

MASTER_DATA = "master_data"
"""In `Applied.kept`, what an import into a portfolio changed in the master data."""


@dataclass(frozen=True)
class Staged:
    """A file that has been read. `table` is what the kind's `read` returned."""

    actor: User
    portfolio: Portfolio
    table: Any
    file_name: str
    switches: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Applied:
    """`kept` is handed back to `undo`: arrays and plain JSON values. Empty means no change."""

    summary: Message
    kept: dict[str, Any] = field(default_factory=dict)
    next_path: str = ""


class ImportKind(ABC):
    """`apply` and `undo` run in a job, in one transaction, with the portfolio locked.

    The wizard checks roles and writes the audit entry. Any method may raise a `Refusal`.
    """

    name: str
    label: Any
    description: Any
    order = 50
    roles: Sequence[Role] = (Role.PLANNER,)
    # Without one, `Staged.portfolio` is blank and unsaved, as it is in a new portfolio's preview.
    needs_portfolio = True
    creates_portfolio = False
    # The reader's fields, and the kind of every other column if those are taken too.
    fields: Sequence[Field] = ()
    rest: Literal["number", "text"] | None = None
    rest_label: Any = ""
    # Labels for fields beyond the common ones, and for yes-or-no choices, by name.
    field_labels: dict[str, Any] = {}
    switches: dict[str, Any] = {}

    def label_of(self, field: str) -> Any:
        return (_FIELD_LABELS | self.field_labels).get(field, field.capitalize())

    def options_for(self, portfolio: Portfolio | None, asked: ReadingOptions) -> ReadingOptions:
        """What was asked for, and what the portfolio settles."""
        return replace(asked, grain=portfolio.grain) if portfolio else asked

    def outline(self, content: bytes, options: ReadingOptions) -> Outline:
        return outline(content, options)

    def read(self, content: bytes, options: ReadingOptions, file_name: str) -> Any:
        fields = [self._in_every_language(field) for field in self.fields]
        return read_table(content, fields, options, rest=self.rest, name=file_name)

    def translated(self, sheet: Sheet) -> Sheet:
        """With its headers in the user's language. In English they are the fields' own names."""
        names = {field.name for field in self.fields}
        if (get_language() or "en").startswith("en"):
            return sheet
        return replace(sheet, header=[self._header(h) if h in names else h for h in sheet.header])

    def _header(self, field: str) -> str:
        return str((self.field_labels | _FIELD_LABELS).get(field, field))

    def _in_every_language(self, field: Field) -> Field:
        """Whatever `translated` writes can be read again."""
        for language, _name in settings.LANGUAGES:
            with override(language):
                header = self._header(field.name)
            if rank(header, field.name, field.synonyms) not in range(-2, LOOSE):
                field = replace(field, synonyms=(*field.synonyms, header))
        return field

    def checked(self, staged: Staged) -> Any:
        """The table, without rows that do not fit the portfolio. `rejecting` lists them as bad."""
        return staged.table

    def changes_master_data(self, staged: Staged) -> bool:
        """If so, every portfolio is locked while the import is applied or undone."""
        return not self.needs_portfolio

    @abstractmethod
    def template(self, portfolio: Portfolio | None) -> Sheet:
        """A file to fill in."""

    @abstractmethod
    def preview(self, staged: Staged) -> Preview:
        """What applying would do. It writes nothing."""

    @abstractmethod
    def apply(self, staged: Staged) -> Applied: ...

    @abstractmethod
    def undo(self, actor: User, portfolio: Portfolio, kept: dict[str, Any]) -> None:
        """Called only for the portfolio's latest import of this kind that still stands."""


@cache
def all_kinds() -> dict[str, ImportKind]:
    kinds = (kind for module in topic_modules("importing") for kind in module.KINDS)
    return {kind.name: kind for kind in sorted(kinds, key=lambda kind: kind.order)}


def kinds_for(user: User) -> list[ImportKind]:
    return [kind for kind in all_kinds().values() if user.has_role(*kind.roles)]


def kind_named(name: str) -> ImportKind:
    if name not in all_kinds():
        raise Refusal(
            "“%(name)s” cannot be imported. Choose from: %(kinds)s.",
            on="kind",
            name=name,
            kinds=list(all_kinds()),
        )
    return all_kinds()[name]
