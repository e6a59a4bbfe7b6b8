"""The sheets that hold the table, stacked into one grid of named columns."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from planning.reading.cells import Column, Integers, Mask, Sheet
from planning.reading.findings import Choice, ColumnSample, Findings, Question, clipped, some
from planning.reading.header import Block, find_block, heading_stamp
from planning.reading.options import ROLES, ROWS, SHEET, TABLE, ReadingOptions
from planning.reading.source import Source, open_sheets
from planning.reading.stacking import distinct_titles, tables_in
from planning.reading.vocabulary import fold, is_total, meaning
from planning.text import Message, Refusal, counted


@dataclass(frozen=True)
class Outline:
    columns: list[ColumnSample]
    sheets: list[str]


class Grouping(Enum):
    """How a report wrote what has become a column of the grid."""

    UNTITLED = auto()  # Tables under one another, known only by where they start.
    HEADING = auto()  # A table's title, or a heading among the names.
    MARGIN = auto()  # A heading in a column of its own.
    PIVOT = auto()  # The outer level of a pivot table.


@dataclass(frozen=True)
class Grid:
    columns: dict[str, Column]
    headings: dict[str, str]
    rows: Integers  # Each row's number in the file.
    overlong: Mask
    sheet: Column
    year: Column  # From each sheet's name or title.
    has_header: bool
    separator: str
    all_sheets: list[str]
    sheets_alike: int  # How many sheets have this table's shape, chosen or not.
    groups: dict[str, Grouping]  # The columns made of titles and headings, outermost first.

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Column:
        if name == ROWS:
            return self._ones
        return self.sheet if name == SHEET else self.columns[name]

    @cached_property
    def _ones(self) -> Column:
        """A footnote, which fills one cell of several, is not a sale."""
        filled = sum(column.filled.astype(np.int32) for column in self.columns.values())
        return Column(np.asarray(filled >= min(2, len(self.columns)), dtype=np.int32), ["", 1.0])

    @property
    def written(self) -> list[str]:
        """The columns that are the file's own."""
        return [name for name in self.columns if name not in self.groups]

    def take(self, rows: Integers | Mask) -> Grid:
        return replace(
            self,
            columns={name: column.take(rows) for name, column in self.columns.items()},
            rows=self.rows[rows],
            overlong=self.overlong[rows],
            sheet=self.sheet.take(rows),
            year=self.year.take(rows),
        )

    def find(self, asked: str, option: str) -> str:
        """The column that a user means: by its name, in any case, or by its position."""
        names = [*self.columns, SHEET] if self.all_sheets else list(self.columns)
        if asked in (*names, ROWS):
            return asked
        if found := [name for name in names if fold(name) == fold(asked)]:
            return found[0]
        position = asked.isascii() and asked.isdigit() and len(asked) < 6 and int(asked)
        if 1 <= position <= len(self.columns):
            return f"column {asked}" if f"column {asked}" in names else names[position - 1]
        raise Refusal(
            "There is no column “%(name)s”. The columns are: %(names)s.",
            on=option,
            name=asked,
            names=some([clipped(name) for name in names], 20),
        )

    def outline(self) -> Outline:
        names = [*self.columns, SHEET] if len(self.all_sheets) > 1 else self.columns
        samples = [ColumnSample(n, tuple(map(clipped, self[n].examples()))) for n in names]
        return Outline(samples, self.all_sheets)


def load_grid(
    source: Source,
    options: ReadingOptions,
    findings: Findings,
    headers: Collection[str] = (),
    *,
    stacked: bool = False,
) -> Grid:
    """With `stacked`, tables under one another are told apart by the column `TABLE`."""
    sheets = open_sheets(source, options, findings)
    named = [*(options.columns_of(role) or () for role in ROLES), *options.columns.values()]
    expected = {fold(name) for names in (headers, *named) for name in names if not name.isdigit()}
    blocks = [block for sheet in sheets if (block := find_block(sheet, expected))]
    chosen = _choose(blocks, sheets, options.sheets, findings)
    _report_titles(chosen, findings)
    alike = sum(_shape(block) == _shape(chosen[0]) for block in blocks if len(block.rows))
    by_name = {sheet.name: sheet for sheet in sheets}
    tables = [t for b in chosen for t in (tables_in(b, by_name[b.sheet]) if stacked else [b])]
    columns, headings = _stack(tables)
    groups = {}
    if len(tables) > len(chosen):
        titles = distinct_titles(tables)
        groups[TABLE] = Grouping.HEADING if any(titles) else Grouping.UNTITLED
        titles = [title or f"#{number}" for number, title in enumerate(titles, 1)]
        columns, headings = (
            {TABLE: _for_each_row(tables, titles), **columns},
            {TABLE: "", **headings},
        )
        findings.notes.append(Message("Repeats of the header were skipped."))
    return Grid(
        columns=columns,
        headings=headings,
        rows=np.concatenate([table.rows for table in tables], dtype=np.int32),
        overlong=np.concatenate([table.overlong for table in tables]),
        sheet=_for_each_row(tables, [table.sheet for table in tables]),
        year=_for_each_row(tables, [table.year for table in tables]),
        has_header=chosen[0].has_header,
        separator=sheets[0].separator,
        all_sheets=[sheet.name for sheet in sheets if sheet.name],
        sheets_alike=alike,
        groups=groups,
    )


def _for_each_row(tables: Sequence[Block], texts: Sequence[str]) -> Column:
    column = Column.of(texts)
    if len(column.values) == 1:
        return Column.repeating(texts[0], sum(len(table.rows) for table in tables))
    return Column(np.repeat(column.codes, [len(table.rows) for table in tables]), column.values)


def _shape(block: Block) -> tuple[frozenset[str], bool]:
    """What sheets of one table have in common, though their periods and remarks may differ."""
    dated = {name for name, heading in block.headings.items() if heading_stamp(heading)}
    named = {n for n, heading in block.headings.items() if heading and not is_total(heading)}
    known = {name for name in named - dated if meaning(name)}
    return frozenset(map(fold, known or named - dated)), bool(dated)


def _choose(
    blocks: list[Block], sheets: Sequence[Sheet], asked: Sequence[str], findings: Findings
) -> list[Block]:
    names = [sheet.name for sheet in sheets]
    if asked and any(names):
        wanted = {_sheet_named(name, names) for name in asked}
        blocks = [block for block in blocks if block.sheet in wanted]
    if not blocks:
        raise Refusal("The file is empty.")
    chosen = [block for block in blocks if len(block.rows)]
    if not chosen:
        raise Refusal("The file has a header but no rows under it.")
    if asked:
        if len({_shape(block) for block in chosen}) > 1:
            raise Refusal("The chosen sheets have different columns.", on="sheets")
        return chosen
    tables = [b for b in chosen if b.score > 1] or [b for b in chosen if len(b.columns) > 1]
    tables = [block for block in tables if _is_dated(block)] or tables or chosen
    if len({_shape(block) for block in tables}) > 1:
        raise which_sheet(
            Message("The sheets hold different tables. Which one is to be read?"),
            [block.sheet for block in tables],
        )
    if skipped := [b.sheet for b in blocks if b.sheet not in {table.sheet for table in tables}]:
        findings.warnings.append(
            Message("Sheets without such a table were skipped: %(names)s.", names=some(skipped))
        )
    return tables


def _is_dated(block: Block) -> bool:
    return any(
        heading_stamp(heading)
        or any(heading_stamp(text) for text in block.columns[name].examples())
        for name, heading in block.headings.items()
    )


def which_sheet(message: Message, names: Sequence[str]) -> Question:
    return Question(message, "sheets", [Choice(n, n, f'--sheet "{n}"') for n in names])


def _sheet_named(asked: str, names: Sequence[str]) -> str:
    matches = [name for name in names if name.casefold() == asked.strip().casefold()]
    if not matches:
        raise which_sheet(Message("There is no sheet “%(name)s”.", name=asked), names)
    return matches[0]


def _report_titles(blocks: Sequence[Block], findings: Findings) -> None:
    if len(blocks) > 1 or blocks[0].sheet:
        names = some([block.sheet for block in blocks])
        findings.notes.append(Message("Sheets read: %(names)s.", names=names))
    if titles := [title for block in blocks for title in block.titles]:
        findings.notes.append(
            counted(
                "%(count)s title row was skipped: “%(first)s”.",
                "%(count)s title rows were skipped, starting with “%(first)s”.",
                len(titles),
                first=clipped(titles[0]),
            )
        )
    if not blocks[0].has_header:
        findings.notes.append(Message("The file has no header, so its columns go by number."))


def _stack(blocks: Sequence[Block]) -> tuple[dict[str, Column], dict[str, str]]:
    if len(blocks) == 1:
        return blocks[0].columns, blocks[0].headings
    first_spelling: dict[str, str] = {}
    headings: dict[str, str] = {}
    parts: dict[str, list[Column]] = {}
    for index, block in enumerate(blocks):
        for written, column in block.columns.items():
            name = first_spelling.setdefault(fold(written), written)
            if name not in parts:
                headings[name] = block.headings[written]
                parts[name] = [Column.repeating("", len(other.rows)) for other in blocks]
            parts[name][index] = column
    return {name: Column.stacked(columns) for name, columns in parts.items()}, headings
