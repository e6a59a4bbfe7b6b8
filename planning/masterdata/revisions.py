"""A change to many products or sites at once: checked whole, then saved or reversed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from planning.accounts.models import User
from planning.catalogue.bulk import delete_unused, ids_by_code
from planning.masterdata.groups import Groups, Path, Placer, relabel
from planning.masterdata.lifecycle import delete_idle_series
from planning.masterdata.records import PRODUCTS, Record, Register
from planning.masterdata.rules import (
    check_depth,
    check_product,
    check_same_unit,
    check_successions,
    leads_back,
)
from planning.masterdata.services import LIFECYCLE, record_changes
from planning.masterdata.succession import lifecycles_changed
from planning.portfolios.changes import master_data_changed
from planning.portfolios.models import Portfolio
from planning.text import Refusal


@dataclass
class Revision:
    """`records` holds only what differs from `stored`, and `groups` is the tree as it will be."""

    register: Register
    stored: dict[str, Record]
    stored_groups: Groups
    groups: Groups
    records: dict[str, Record] = field(default_factory=dict)
    # Codes that were only just created, whose first details are no change to report.
    unannounced: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, register: Register) -> Self:
        groups = register.groups()
        return cls(register, register.records(), groups, groups.copy())

    @property
    def is_empty(self) -> bool:
        return not self.records and self.groups == self.stored_groups

    @property
    def new_codes(self) -> list[str]:
        return [code for code in self.records if code not in self.stored]

    @property
    def new_groups(self) -> list[int]:
        return [pk for pk in self.groups.names if pk < 0]

    @property
    def moves(self) -> dict[int, list[int | None]]:
        """For each group that moves, its parent before and after."""
        after = self.groups.parents
        return {
            pk: [up, after[pk]] for pk, up in self.stored_groups.parents.items() if up != after[pk]
        }

    @property
    def changes(self) -> dict[str, dict[str, list[Any]]]:
        """For each existing code, the fields that change, each from and to."""
        return {
            code: {name: [old[name], value] for name, value in new.items() if value != old[name]}
            for code, new in self.records.items()
            if (old := self.stored.get(code))
        }

    def set(self, code: str, values: Record) -> None:
        record = self.stored.get(code, self.register.blank) | values
        if record != self.stored.get(code):
            self.records[code] = record

    def placer(self, paths: Mapping[str, Path], *, from_top: bool = False) -> Callable[[str], int]:
        """Takes every member's path, and gives a function from a code to its group."""
        now = {code: record[self.register.group_field] for code, record in self.stored.items()}
        rows = [(path, now.get(code)) for code, path in paths.items()]
        placer = Placer(self.groups, rows, set(now.values()), from_top)
        return lambda code: placer.place(paths[code], now.get(code))

    def labelled(self, changes: dict[str, dict[str, list[Any]]]) -> dict[str, dict[str, list[Any]]]:
        """The same changes, with groups by name."""
        labels, group = self.groups.labels(), self.register.group_field
        return {
            code: fields | {group: list(map(labels.get, fields[group]))}
            if group in fields
            else fields
            for code, fields in changes.items()
        }

    def check_trees(self) -> None:
        parents = self.groups.parents
        check_depth(self.stored_groups.parents, parents)
        if self.register is PRODUCTS:
            check_successions(_successors(self.stored), _successors(self.records))
        for pk in (*self.new_groups, *self.moves):
            if leads_back(pk, parents[pk], parents.get):
                raise Refusal("%(name)s would end up inside itself.", name=self.groups.names[pk])

    def check_record(self, code: str) -> None:
        if self.register is not PRODUCTS:
            return
        record = self.records[code]
        if heir := record["successor"]:
            if not self._record(heir):
                raise Refusal("No product has the successor's code “%(code)s”.", code=heir)
            if leads_back(code, heir, lambda one: self._record(one).get("successor")):
                raise Refusal("%(name)s would end up succeeding itself.", name=code)
            check_same_unit(record["unit"], self._record(heir)["unit"])
        check_product(self.register.instance(code, record), has_successor=bool(heir))

    def save(self, actor: User) -> dict[str, Any]:
        """Returns what `reverse` needs."""
        register, labels = self.register, self.groups.labels()
        told = {
            c: one for c, one in self.labelled(self.changes).items() if c not in self.unannounced
        }
        new_ids: dict[Any, int] = register.save_groups(self.groups, self.moves)
        for record in self.records.values():
            group = record[register.group_field]
            record[register.group_field] = new_ids.get(group, group)
        register.save(self.records)
        ids = ids_by_code(register.model, list(told))
        record_changes(
            actor, register.model, [(ids[code], code, one) for code, one in told.items()]
        )
        moved = [
            (pk, labels[pk], {"parent": [up and labels[up] for up in move]})
            for pk, move in self.moves.items()
        ]
        record_changes(actor, register.group_model, moved)
        relived = [ids[code] for code, one in told.items() if one.keys() & LIFECYCLE]
        new_series = lifecycles_changed(relived)
        master_data_changed(
            Portfolio.objects.all(), [name for one in told.values() for name in one]
        )
        return {
            "changes": self.changes,
            "group_moves": [
                [pk, old, new_ids.get(new, new)] for pk, (old, new) in self.moves.items()
            ],
            "new_codes": self.new_codes,
            "new_groups": list(new_ids.values()),
            "new_series": new_series,
            "unannounced": sorted(self.unannounced),
        }

    def _record(self, code: str) -> Record:
        return self.records.get(code) or self.stored.get(code, {})


def _successors(records: dict[str, Record]) -> dict[str, str | None]:
    return {code: record["successor"] or None for code, record in records.items()}


def reverse(actor: User, register: Register, kept: dict[str, Any]) -> None:
    """Whatever was edited or put to use since the revision stays as it is."""
    revision = Revision.of(register)
    revision.unannounced = set(kept.get("unannounced", ()))
    groups, group = revision.groups, register.group_field
    if "moves" in kept:
        kept = _with_ids(kept, groups, group)
    known = {None, *groups.names}
    taken = {(groups.parents[pk], name) for pk, name in groups.names.items()}
    for pk, before, after in kept["group_moves"]:
        is_free = {pk, before} <= known and (before, groups.names[pk]) not in taken
        if is_free and groups.parents[pk] == after:
            groups.parents[pk] = before
    for code, fields in kept["changes"].items():
        if now := revision.stored.get(code):
            back = {name: old for name, (old, new) in fields.items() if now[name] == new}
            revision.set(code, {n: old for n, old in back.items() if n != group or old in known})
    revision.check_trees()
    for code in revision.records:
        revision.check_record(code)
    revision.save(actor)
    delete_idle_series(kept["new_series"])
    members = list(ids_by_code(register.model, kept["new_codes"]).values())
    for model, ids in ((register.model, members), (register.group_model, kept["new_groups"])):
        # Deleting one may free another that it referred to.
        while delete_unused(model, ids):
            pass
    relabel(register.group_model)


def _with_ids(kept: dict[str, Any], groups: Groups, field_name: str) -> dict[str, Any]:
    """Release 1 kept groups by name, which was unique: of namesakes, it meant the oldest."""
    oldest = {name: pk for pk, name in sorted(groups.names.items(), reverse=True)}

    def ids(*names: str | None) -> list[int | None]:
        return [None if name is None else oldest.get(name, 0) for name in names]

    changes = {
        code: {name: ids(*pair) if name == field_name else pair for name, pair in fields.items()}
        for code, fields in kept["changes"].items()
    }
    moves = [ids(name, *move) for name, move in kept["moves"].items()]
    return {**kept, "changes": changes, "group_moves": moves}
