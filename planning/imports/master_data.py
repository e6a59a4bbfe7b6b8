"""Each dimension's members, as kinds of import."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd
from django.urls import reverse as address_of
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.imports.kinds import Applied, ImportKind, Staged
from planning.imports.previews import Preview
from planning.imports.rejections import rejecting
from planning.masterdata.moves import effects_of_moves
from planning.masterdata.records import PRODUCTS, REGISTERS, Record, Register, as_json
from planning.masterdata.revisions import Revision, reverse
from planning.masterdata.rules import MOST_DECIMALS, PRICE_CEILING
from planning.portfolios.models import Portfolio
from planning.reading import Field, ReadingOptions, Table
from planning.reading.findings import some
from planning.text import Message, Refusal
from planning.web.spreadsheets import Sheet

_CODE = ("code", "código", "id")
_NEW_GROUPS = {
    "family": Message("New families"),
    "region": Message("New regions"),
    "channel": Message("New channels"),
}
_NAME = Field("name", "text", required=False)


class MasterDataKind(ImportKind):
    register: Register
    roles = (Role.ADMIN,)
    needs_portfolio = False
    switches = {"clear_blanks": _("An empty cell clears what is stored")}
    field_labels = {
        "name": _("Name"),
        "decimals": _("Decimal places"),
        "launched_on": _("Launched on"),
        "discontinued_on": _("Last day on sale"),
        "successor": _("Successor"),
    }

    def read(self, content: bytes, options: ReadingOptions, file_name: str) -> Table:
        table: Table = super().read(content, options, file_name)
        key = self.register.key
        for name in filter(table.has, (key, "name", "unit")):
            most = self.register.model._meta.get_field("code" if name == key else name).max_length
            cause = Message("A name can have up to %(most)s characters.", most=most)
            table = rejecting(table, table.frame[name].map(len) > most, name, cause)
        if table.has("price"):
            price = table.frame["price"]
            cause = Message("A price cannot be negative, or have more than twelve digits.")
            table = rejecting(table, (price < 0) | (price >= PRICE_CEILING), "price", cause)
        if table.has("decimals"):
            usable = table.frame["decimals"].fillna(0).isin(range(MOST_DECIMALS + 1))
            cause = Message("Decimal places go from 0 to %(most)s.", most=MOST_DECIMALS)
            table = rejecting(table, ~usable, "decimals", cause)
        frame = table.frame
        contradicting = frame.duplicated(key) & ~frame.drop(columns="row").duplicated()
        return rejecting(
            table, contradicting, key, Message("An earlier row gives this code other details.")
        )

    def template(self, portfolio: Portfolio | None) -> Sheet:
        return self.register.sheet()

    def preview(self, staged: Staged) -> Preview:
        revision = self._revision(staged)
        changes, codes = revision.changes, staged.table.frame[self.register.key].nunique()
        preview = Preview(
            figures=[
                (Message("New"), len(revision.new_codes)),
                (Message("Changed"), len(changes)),
                (Message("Unchanged"), codes - len(revision.records)),
            ],
            lists=[(Message("New codes"), revision.new_codes)],
        )
        describe(preview, staged.actor, revision)
        return preview

    def apply(self, staged: Staged) -> Applied:
        revision = self._revision(staged)
        if revision.is_empty:
            return Applied(Message("The master data was already like this."))
        kept = revision.save(staged.actor)
        summary = Message(
            "New: %(new)s. Changed: %(changed)s.",
            new=len(kept["new_codes"]),
            changed=len(kept["changes"]),
        )
        return Applied(summary, kept, address_of(f"admin:planning_{self.register.key}_changelist"))

    def undo(self, actor: User, portfolio: Portfolio, kept: dict[str, Any]) -> None:
        reverse(actor, self.register, kept)

    def _revision(self, staged: Staged) -> Revision:
        register, revision = self.register, Revision.of(self.register)
        given = {cells[register.key]: cells for cells in staged.table.frame.to_dict("records")}
        texts = {
            code: text for code, cells in given.items() if (text := cells.get(register.group_field))
        }
        paths = revision.groups.split(set(texts.values()))
        place = revision.placer({code: paths[text] for code, text in texts.items()})
        for code, cells in given.items():
            values = self._values(cells, clear_blanks="clear_blanks" in staged.switches)
            if code in texts:
                with _at_row(staged, cells["row"]):
                    values[register.group_field] = place(code)
            revision.set(code, values)
        revision.check_trees()
        for code in revision.records:
            with _at_row(staged, given[code]["row"]):
                revision.check_record(code)
        return revision

    def _values(self, cells: dict[str, Any], *, clear_blanks: bool) -> Record:
        values = {}
        for name, blank in self.register.blank.items():
            cell = cells.get(name)
            if not (pd.isna(cell) or cell == ""):
                values[name] = int(cells[name]) if name == "decimals" else as_json(cell)
            elif clear_blanks and name in cells:
                values[name] = blank
        return values


class ProductsKind(MasterDataKind):
    name = "products"
    label = _("Products")
    description = _(
        "Names, families, units, prices and dates, by product code. Write a family inside another "
        "as “Drinks > Juice”. The template holds the products as they are now."
    )
    order = 80
    register = PRODUCTS
    fields = (
        Field("product", "text", synonyms=_CODE),
        _NAME,
        Field("family", "text", required=False),
        Field("unit", "text", required=False),
        Field(
            "decimals", required=False, synonyms=("decimal places", "casas decimais", "decimales")
        ),
        Field("price", required=False),
        Field(
            "launched_on", "date", required=False, synonyms=("launch", "lançamento", "lanzamiento")
        ),
        Field(
            "discontinued_on",
            "date",
            required=False,
            synonyms=("last day on sale", "descontinuado em"),
        ),
        Field("successor", "text", required=False, synonyms=("sucessor", "sucesor")),
    )


class SitesKind(MasterDataKind):
    name = "sites"
    label = _("Sites")
    description = _(
        "Names and regions, by site code. Write a region inside another as “Brazil > South”. "
        "The template holds the sites as they are now."
    )
    order = 85
    register = REGISTERS["site"]
    fields = (Field("site", "text", synonyms=_CODE), _NAME, Field("region", "text", required=False))


class CustomersKind(MasterDataKind):
    name = "customers"
    label = _("Customers")
    description = _(
        "Names and channels, by customer code. Write a channel inside another as “Retail > "
        "Discounters”. The template holds the customers as they are now."
    )
    order = 86
    register = REGISTERS["customer"]
    fields = (
        Field("customer", "text", synonyms=_CODE),
        _NAME,
        Field("channel", "text", required=False),
    )


def describe(preview: Preview, actor: User, revision: Revision) -> None:
    """Adds what is new, what moves and what else changes, and whose cover that alters."""
    groups, group, changes = revision.groups, revision.register.group_field, revision.changes
    labels: dict[Any, str] = groups.labels()
    moved = [
        f"{labels[pk]}: {labels.get(old, '–')} → {labels.get(new, '–')}"
        for pk, (old, new) in revision.moves.items()
    ]
    changed: list[str] = []
    for code, fields in revision.labelled(changes).items():
        for name, (old, new) in fields.items():
            told = f"{code}: {name} {old or '–'} → {new or '–'}"
            (moved if name == group and old else changed).append(told)
    preview.add_names(_NEW_GROUPS[group], _new_branches(revision))
    preview.add_names(Message("Moved"), moved)
    preview.add_names(Message("Changes"), changed)
    moves = {code: fields[group][1] for code, fields in changes.items() if group in fields}
    preview.warnings += effects_of_moves(actor, revision.register.dimension, moves, groups)


def _new_branches(revision: Revision) -> list[str]:
    """Each new group's path, and the first of its members."""
    members: dict[int, list[str]] = {pk: [] for pk in revision.new_groups}
    for code, record in revision.records.items():
        members.get(record[revision.register.group_field], []).append(record["name"] or code)
    parents = set(revision.groups.parents.values())
    return sorted(
        f"{revision.groups.path_text(pk)}: {', '.join(some(sorted(names)))}".removesuffix(": ")
        for pk, names in members.items()
        if names or pk not in parents
    )


@contextmanager
def _at_row(staged: Staged, row: int) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise Refusal(
            "%(file)s, row %(row)s: %(cause)s",
            file=staged.file_name,
            row=str(row),
            cause=refusal.message,
        ) from None
