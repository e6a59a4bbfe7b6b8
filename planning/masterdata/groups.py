"""A dimension's groups in memory, and where the paths that a file names lead in them."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Self

from planning.text import Refusal

Path = tuple[str, ...]
_STEP = re.compile(r"\s+[>›]\s+")
_LONGEST_NAME = 200


@dataclass
class Groups:
    """By id, which is negative for a group that is not saved yet."""

    names: dict[int, str]
    parents: dict[int, int | None]

    @classmethod
    def load(cls, model: Any) -> Self:
        rows = list(model.objects.values_list("pk", "name", "parent"))
        return cls({pk: name for pk, name, _ in rows}, {pk: up for pk, _, up in rows})

    def copy(self) -> Groups:
        return Groups(dict(self.names), dict(self.parents))

    def path(self, group: int | None) -> list[int]:
        """The group and its ancestors, from the top."""
        path: list[int] = []
        while group is not None and group in self.names and group not in path:
            path.insert(0, group)
            group = self.parents[group]
        return path

    def path_text(self, group: int | None) -> str:
        return " > ".join(self.names[one] for one in self.path(group))

    def labels(self) -> dict[int, str]:
        """Each group's name, with as much of its path as tells it from its namesakes."""
        labels = dict(self.names)
        for depth in range(1, len(labels)):
            shared = {label for label, count in Counter(labels.values()).items() if count > 1}
            paths = {pk: self.path(pk)[:-1] for pk, label in labels.items() if label in shared}
            if not (deeper := {pk: path for pk, path in paths.items() if len(path) >= depth}):
                break
            for pk, path in deeper.items():
                above = " > ".join(self.names[one] for one in path[-depth:])
                labels[pk] = f"{self.names[pk]} ({above})"
        return labels

    def split(self, texts: Iterable[str]) -> dict[str, Path]:
        """“Drinks > Soft” is two groups, unless a group has that very name."""
        known, paths = set(self.names.values()), {}
        most = 1 + max((name.count(" > ") for name in known), default=0)
        for text in texts:
            steps, path = _STEP.split(text), []
            while steps:
                sizes = range(min(len(steps), most), 0, -1)
                size = next((n for n in sizes if " > ".join(steps[:n]) in known), 1)
                path.append(" > ".join(steps[:size]))
                steps = steps[size:]
            paths[text] = tuple(path)
        return paths


def relabel(model: Any) -> None:
    """Call after adding, renaming, moving or deleting groups."""
    groups, stored = Groups.load(model), dict(model.objects.values_list("pk", "label"))
    labels = {pk: label * (label != groups.names[pk]) for pk, label in groups.labels().items()}
    changed = [model(pk=pk, label=label) for pk, label in labels.items() if label != stored[pk]]
    model.objects.bulk_update(changed, ["label"], batch_size=300)


@dataclass
class Placer:
    """Makes the groups on a file's paths, in `groups`.

    A known name under another parent is a second group of that name, unless the file shows that
    the group itself has moved: it names no other parent, and lists members that are in it.
    """

    groups: Groups
    # Each path of the file, with the group that its member is in now.
    rows: Sequence[tuple[Path, int | None]]
    occupied: set[int | None]
    # Whether every path starts at the top, as the columns of a sales file do.
    from_top: bool = False
    _named: defaultdict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    _parents_named: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    _listed: set[int] = field(default_factory=set)

    def __post_init__(self) -> None:
        for pk, name in self.groups.names.items():
            self._named[name].append(pk)
        self.occupied = {one for group in self.occupied for one in self.groups.path(group)}
        for path, now in set(self.rows):
            for parent, name in pairwise(("", *path) if self.from_top else path):
                self._parents_named[name].add(parent)
            self._listed.update(pk for pk in self.groups.path(now) if self.groups.names[pk] in path)

    def place(self, path: Path, now: int | None) -> int:
        if max(map(len, path)) > _LONGEST_NAME:
            raise Refusal("A name can have up to %(most)s characters.", most=_LONGEST_NAME)
        group = self._first(path[0], now)
        for name in path[1:]:
            group = self._child(group, name)
        return group

    def _first(self, name: str, now: int | None) -> int:
        """A group named without its parent stays where it is."""
        named = self._named[name]
        top = [pk for pk in named if self.groups.parents[pk] is None]
        if self.from_top and len(self._parents_named[name]) > 1:
            named = top
        own = [pk for pk in self.groups.path(now) if pk in named]
        if found := top or own or (named if len(named) == 1 else []):
            return found[0]
        if named and not self.from_top:
            raise Refusal(
                "Several groups are called %(name)s. Write one of: %(paths)s.",
                name=name,
                paths=sorted(map(self.groups.path_text, named)),
            )
        return self._add(name, None)

    def _child(self, parent: int, name: str) -> int:
        named, parents = self._named[name], self.groups.parents
        for pk in named:
            if parents[pk] == parent:
                return pk
        if len(named) == 1 and named[0] != parent and len(self._parents_named[name]) == 1:
            pk = named[0]
            is_loose = parents[pk] is None and not self.from_top
            if pk in self._listed or is_loose or (pk > 0 and pk not in self.occupied):
                parents[pk] = parent
                return pk
        return self._add(name, parent)

    def _add(self, name: str, parent: int | None) -> int:
        pk = -len(self.groups.names) - 1
        self.groups.names[pk], self.groups.parents[pk] = name, parent
        self._named[name].append(pk)
        return pk
