"""Members as plain records by code, the form in which files bring and take them."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.db.models import QuerySet

from planning.catalogue.bulk import ids_by_code
from planning.catalogue.dimensions import DIMENSION_NAMED, DIMENSIONS, Dimension
from planning.masterdata.groups import Groups, relabel
from planning.web.spreadsheets import Sheet

# Values are JSON: a group by id, a successor by code, dates and prices as text.
Record = dict[str, Any]
_LOOKUPS = {one.group: f"{one.group}_id" for one in DIMENSIONS} | {"successor": "successor__code"}
_TYPES: dict[str, Any] = {
    "price": Decimal,
    "launched_on": date.fromisoformat,
    "discontinued_on": date.fromisoformat,
}


@dataclass(frozen=True)
class Register:
    """A dimension's members and groups. `details` are its own fields, as a new member has them."""

    dimension: Dimension
    details: Record = field(default_factory=dict)

    @property
    def key(self) -> str:
        return self.dimension.name

    @property
    def model(self) -> Any:
        return self.dimension.model

    @property
    def group_field(self) -> str:
        return self.dimension.group

    @property
    def group_model(self) -> Any:
        return self.dimension.group_model

    @property
    def blank(self) -> Record:
        return {"name": "", self.group_field: None, **self.details}

    def records(self, members: QuerySet | None = None) -> dict[str, Record]:
        members = self.model.objects.all() if members is None else members
        rows = members.values_list("code", *(_LOOKUPS.get(name, name) for name in self.blank))
        return {
            code: dict(zip(self.blank, map(as_json, rest), strict=True)) for code, *rest in rows
        }

    def groups(self) -> Groups:
        return Groups.load(self.group_model)

    def sheet(self, members: QuerySet | None = None) -> Sheet:
        header = [self.key, *self.blank]
        return Sheet(f"{self.key}s", header, self._rows(members), widths={0: 24, 1: 30, 2: 30})

    def instance(self, code: str, record: Record, **links: Any) -> Any:
        own = {name: _typed(name, value) for name, value in record.items() if name not in _LOOKUPS}
        return self.model(code=code, **own, **links)

    def save_groups(self, groups: Groups, moved: Collection[int]) -> dict[int, int]:
        """Returns the ids that the new groups got."""
        ids: dict[Any, int] = {}
        unsaved = [pk for pk in groups.names if pk < 0]
        for _, level in groupby(
            sorted((len(groups.path(pk)), pk) for pk in unsaved), itemgetter(0)
        ):
            new = [(pk, groups.parents[pk]) for _, pk in level]
            rows = [
                self.group_model(name=groups.names[pk], parent_id=ids.get(up, up)) for pk, up in new
            ]
            saved = self.group_model.objects.bulk_create(rows, 1000)
            ids |= {pk: row.pk for (pk, _), row in zip(new, saved, strict=True)}
        parents = {pk: groups.parents[pk] for pk in moved}
        rows = [self.group_model(pk=pk, parent_id=ids.get(up, up)) for pk, up in parents.items()]
        self.group_model.objects.bulk_update(rows, ["parent"], batch_size=300)
        relabel(self.group_model)
        return ids

    def save(self, records: Mapping[str, Record]) -> None:
        heirs = sorted({heir for one in records.values() if (heir := one.get("successor"))})
        # A successor that is itself new needs its id before its predecessor is written.
        self.model.objects.bulk_create(
            [self.model(code=c) for c in heirs], 1000, ignore_conflicts=True
        )
        heir_ids, rows = ids_by_code(self.model, heirs), []
        for code, one in sorted(records.items()):
            links = {f"{self.group_field}_id": one[self.group_field]}
            if "successor" in one:
                links["successor_id"] = heir_ids.get(one["successor"])
            rows.append(self.instance(code, one, **links))
        self.model.objects.bulk_create(
            rows,
            2000,
            update_conflicts=True,
            unique_fields=["code"],
            update_fields=list(self.blank),
        )

    def _rows(self, members: QuerySet | None) -> Iterator[list[Any]]:
        groups = self.groups()
        paths = {pk: groups.path_text(pk) for pk in groups.names}
        for code, record in self.records(members).items():
            shown = record | {self.group_field: paths.get(record[self.group_field])}
            yield [code, *(_typed(name, value) for name, value in shown.items())]


PRODUCTS = Register(
    DIMENSION_NAMED["product"],
    {"unit": "", "decimals": 0}
    | dict.fromkeys(("price", "launched_on", "discontinued_on", "successor")),
)
REGISTERS = {one.name: Register(one) for one in DIMENSIONS} | {"product": PRODUCTS}


def as_json(value: Any) -> Any:
    if isinstance(value, Decimal | float):
        return f"{value:.4f}"
    return value.isoformat() if isinstance(value, date) else value


def _typed(name: str, value: Any) -> Any:
    return _TYPES[name](value) if name in _TYPES and value is not None else value
