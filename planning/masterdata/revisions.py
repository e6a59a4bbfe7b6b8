"""A change to many products or sites at once: checked whole, then saved or reversed."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Self

from planning.accounts.models import User
from planning.catalogue.bulk import delete_unused, ids_by_code
from planning.masterdata.lifecycle import delete_idle_series
from planning.masterdata.records import PRODUCTS, Parents, Record, Register, split_path
from planning.masterdata.rules import (
    check_depth,
    check_product,
    check_same_unit,
    check_successions,
    leads_back,
)
from planning.masterdata.services import record_changes
from planning.masterdata.succession import lifecycles_changed
from planning.portfolios.changes import master_data_changed
from planning.portfolios.models import Portfolio
from planning.text import Refusal

_LIFECYCLE = {"launched_on", "discontinued_on", "successor"}
_LONGEST_NAME = 200


@dataclass
class Revision:
    """`records` and `parents` hold only what differs from `stored` and `stored_parents`."""

    register: Register
    stored: dict[str, Record]
    stored_parents: Parents
    records: dict[str, Record] = field(default_factory=dict)
    parents: Parents = field(default_factory=dict)
    _placed: Parents = field(default_factory=dict)
    _groups: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, register: Register) -> Self:
        return cls(register, register.records(), register.parents())

    @property
    def new_codes(self) -> list[str]:
        return [code for code in self.records if code not in self.stored]

    @property
    def new_groups(self) -> list[str]:
        return [name for name in self.parents if name not in self.stored_parents]

    @property
    def moves(self) -> dict[str, list[str | None]]:
        known = self.stored_parents
        return {name: [known[name], up] for name, up in self.parents.items() if name in known}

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

    def place(self, path_text: str) -> str:
        """Makes the groups on a path, and gives the last. A group named alone stays where it is."""
        if path_text not in self._groups:
            path = split_path(path_text, self.stored_parents)
            if max(map(len, path)) > _LONGEST_NAME:
                raise Refusal("A name can have up to %(most)s characters.", most=_LONGEST_NAME)
            if path[0] not in self.stored_parents:
                self.parents.setdefault(path[0], None)
            for parent, name in pairwise(path):
                if self._placed.setdefault(name, parent) != parent:
                    raise Refusal(
                        "%(name)s is put under both %(one)s and %(other)s.",
                        name=name,
                        one=self._placed[name],
                        other=parent,
                    )
                if self.stored_parents.get(name) != parent:
                    self.parents[name] = parent
            self._groups[path_text] = path[-1]
        return self._groups[path_text]

    def check_trees(self) -> None:
        check_depth(self.stored_parents, self.parents)
        if self.register is PRODUCTS:
            check_successions(_successors(self.stored), _successors(self.records))
        parents = self.stored_parents | self.parents
        for name in self.parents:
            if leads_back(name, parents[name], parents.get):
                raise Refusal("%(name)s would end up inside itself.", name=name)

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
        register, changes = self.register, self.changes
        register.save_parents(self.parents)
        register.save(self.records)
        ids = ids_by_code(register.model, list(changes))
        record_changes(
            actor, register.model, [(ids[code], code, one) for code, one in changes.items()]
        )
        groups = dict(register.group_model.objects.values_list("name", "pk"))
        moved = [(groups[name], name, {"parent": move}) for name, move in self.moves.items()]
        record_changes(actor, register.group_model, moved)
        relived = [ids[code] for code, one in changes.items() if one.keys() & _LIFECYCLE]
        new_series = lifecycles_changed(relived)
        fields = (name for one in changes.values() for name in one)
        master_data_changed(Portfolio.objects.all(), fields)
        return {
            "changes": changes,
            "moves": self.moves,
            "new_codes": self.new_codes,
            "new_groups": [groups[name] for name in self.new_groups],
            "new_series": new_series,
        }

    def _record(self, code: str) -> Record:
        return self.records.get(code) or self.stored.get(code, {})


def _successors(records: dict[str, Record]) -> Parents:
    return {code: record["successor"] or None for code, record in records.items()}


def reverse(actor: User, register: Register, kept: dict[str, Any]) -> None:
    """Whatever was edited or put to use since the revision stays as it is."""
    revision = Revision.of(register)
    groups = {None, *revision.stored_parents}
    for name, (before, after) in kept["moves"].items():
        if name in groups and before in groups and revision.stored_parents[name] == after:
            revision.parents[name] = before
    for code, fields in kept["changes"].items():
        if now := revision.stored.get(code):
            revision.set(
                code, {name: old for name, (old, new) in fields.items() if now[name] == new}
            )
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
