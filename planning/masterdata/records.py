"""Members as plain records by code, the form in which files bring and take them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from planning.catalogue.bulk import ids_by_code
from planning.catalogue.dimensions import DIMENSION_NAMED, DIMENSIONS, Dimension
from planning.masterdata.rules import too_deep_a_tree
from planning.web.spreadsheets import Sheet

# Values are JSON: a group by name, a successor by code, dates and prices as text.
Record = dict[str, Any]
Parents = dict[str, str | None]
# Far more than a tree has levels, since a name may itself hold the sign.
_MOST_STEPS = 100
_STEP = re.compile(r"\s+[>›]\s+")
_LOOKUPS = {one.group: f"{one.group}__name" for one in DIMENSIONS} | {
    "successor": "successor__code"
}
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

    def parents(self) -> Parents:
        return dict(self.group_model.objects.values_list("name", "parent__name"))

    def sheet(self, members: QuerySet | None = None) -> Sheet:
        header = [self.key, *self.blank]
        return Sheet(f"{self.key}s", header, self._rows(members), widths={0: 24, 1: 30, 2: 30})

    def instance(self, code: str, record: Record, **links: Any) -> Any:
        own = {name: _typed(name, value) for name, value in record.items() if name not in _LOOKUPS}
        return self.model(code=code, **own, **links)

    def save_parents(self, parents: Parents) -> None:
        groups = self.group_model.objects
        groups.bulk_create(
            [self.group_model(name=name) for name in parents], 1000, ignore_conflicts=True
        )
        ids = dict(groups.values_list("name", "pk"))
        placed = [
            self.group_model(pk=ids[name], parent_id=ids.get(up)) for name, up in parents.items()
        ]
        groups.bulk_update(placed, ["parent"], batch_size=300)

    def save(self, records: Mapping[str, Record]) -> None:
        groups = dict(self.group_model.objects.values_list("name", "pk"))
        heirs = sorted({heir for one in records.values() if (heir := one.get("successor"))})
        # A successor that is itself new needs its id before its predecessor is written.
        self.model.objects.bulk_create(
            [self.model(code=c) for c in heirs], 1000, ignore_conflicts=True
        )
        ids = {self.group_field: groups, "successor": ids_by_code(self.model, heirs)}
        rows = [
            self.instance(code, one, **{f"{n}_id": ids[n].get(one[n]) for n in ids if n in one})
            for code, one in sorted(records.items())
        ]
        self.model.objects.bulk_create(
            rows,
            2000,
            update_conflicts=True,
            unique_fields=["code"],
            update_fields=list(self.blank),
        )

    def _rows(self, members: QuerySet | None) -> Iterator[list[Any]]:
        parents = self.parents()
        paths = {name: " > ".join(path_to(name, parents)) for name in parents}
        for code, record in self.records(members).items():
            shown = record | {self.group_field: paths.get(record[self.group_field])}
            yield [code, *(_typed(name, value) for name, value in shown.items())]


PRODUCTS = Register(
    DIMENSION_NAMED["product"],
    {"unit": "", "decimals": 0}
    | dict.fromkeys(("price", "launched_on", "discontinued_on", "successor")),
)
REGISTERS = {one.name: Register(one) for one in DIMENSIONS} | {"product": PRODUCTS}


def path_to(name: str | None, parents: Parents) -> list[str]:
    path: list[str] = []
    while name is not None and name not in path:
        path.insert(0, name)
        name = parents.get(name)
    return path


def split_path(text: str, parents: Parents) -> list[str]:
    """“Drinks > Soft” is two groups, unless a group has that very name."""
    steps, path = _STEP.split(text), []
    if len(steps) > _MOST_STEPS:
        raise too_deep_a_tree()
    while steps:
        sizes = range(len(steps), 0, -1)
        size = next((n for n in sizes if " > ".join(steps[:n]) in parents), 1)
        path.append(" > ".join(steps[:size]))
        steps = steps[size:]
    return path


def as_json(value: Any) -> Any:
    if isinstance(value, Decimal | float):
        return f"{value:.4f}"
    return value.isoformat() if isinstance(value, date) else value


def _typed(name: str, value: Any) -> Any:
    return _TYPES[name](value) if name in _TYPES and value is not None else value
