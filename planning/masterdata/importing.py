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
from planning.masterdata.records import PRODUCTS, REGISTERS, Record, Register, as_json
from planning.masterdata.revisions import Revision, reverse
from planning.masterdata.rules import MOST_DECIMALS, PRICE_CEILING
from planning.portfolios.models import Portfolio
from planning.reading import Field, ReadingOptions, Table
from planning.text import Message, Refusal
from planning.web.spreadsheets import Sheet

_CODE = ("code", "código", "id")
_NAME = Field("name", "text", required=False)


class MasterDataKind(ImportKind):
    register: Register
    roles = (Role.ADMIN,)
    needs_portfolio = False
    switches = {"clear_blanks": _("An empty cell clears what is stored")}
    field_labels = {
        "name": _("Name"),
        "unit": _("Unit"),
        "decimals": _("Decimal places"),
        "price": _("Price"),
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
        told = [
            f"{code}: {name} {old or '–'} → {new or '–'}"
            for code, fields in changes.items()
            for name, (old, new) in fields.items()
        ]
        moved = [f"{name}: {old or '–'} → {new}" for name, (old, new) in revision.moves.items()]
        return Preview(
            figures=[
                (Message("New"), len(revision.new_codes)),
                (Message("Changed"), len(changes)),
                (Message("Unchanged"), codes - len(revision.records)),
            ],
            lists=[
                (Message("New codes"), revision.new_codes),
                (Message("New groups"), revision.new_groups),
                (Message("Groups that move"), moved),
                (Message("Changes"), told),
            ],
        )

    def apply(self, staged: Staged) -> Applied:
        revision = self._revision(staged)
        if not revision.records and not revision.parents:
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
        register, revision, rows = self.register, Revision.of(self.register), {}
        for cells in staged.table.frame.to_dict("records"):
            code, rows[cells[register.key]] = cells[register.key], cells["row"]
            values = self._values(cells, clear_blanks="clear_blanks" in staged.switches)
            if values.get(register.group_field):
                with _at_row(staged, rows[code]):
                    values[register.group_field] = revision.place(values[register.group_field])
            revision.set(code, values)
        revision.check_trees()
        for code in revision.records:
            with _at_row(staged, rows[code]):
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
        Field("channel", "text", required=False, synonyms=("canal",)),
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


KINDS = [ProductsKind(), SitesKind(), CustomersKind()]
