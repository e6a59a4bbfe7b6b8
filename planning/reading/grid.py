"""The sheets that hold the table, stacked into one grid of named columns."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from planning.reading.cells import Column, Integers, Mask, Sheet, text_of
from planning.reading.findings import Choice, ColumnSample, Findings, Question, clipped, some
from planning.reading.header import Block, find_block, heading_stamp
from planning.reading.options import ROLES, SHEET, ReadingOptions
from planning.reading.source import Source, open_sheets
from planning.reading.vocabulary import fold, is_total, meaning
from planning.text import Message, Refusal, counted

_SAMPLES = 4


@dataclass(frozen=True)
class Outline:
    columns: list[ColumnSample]
    sheets: list[str]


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

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Column:
        return self.sheet if name == SHEET else self.columns[name]

    def find(self, asked: str, option: str) -> str:
        """The column that a user means: by its name, in any case, or by its position."""
        names = [*self.columns, SHEET] if self.all_sheets else list(self.columns)
        if asked in names:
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
        return Outline([ColumnSample(n, _samples(self[n])) for n in names], self.all_sheets)


def _samples(column: Column) -> tuple[str, ...]:
    step = max(1, len(column) // 40)
    rows = [*range(min(len(column), 3)), *range(0, len(column), step)]
    texts = dict.fromkeys(text_of(column.cell(row)) for row in rows)
    return tuple(clipped(text) for text in texts if text)[:_SAMPLES]


def load_grid(
    source: Source, options: ReadingOptions, findings: Findings, headers: Collection[str] = ()
) -> Grid:
    sheets = open_sheets(source, options, findings)
    named = [*(options.columns_of(role) or () for role in ROLES), *options.columns.values()]
    expected = {fold(name) for names in (headers, *named) for name in names if not name.isdigit()}
    blocks = [block for sheet in sheets if (block := find_block(sheet, expected))]
    chosen = _choose(blocks, sheets, options.sheets, findings)
    _report_titles(chosen, findings)
    columns, headings = _stack(chosen)
    return Grid(
        columns=columns,
        headings=headings,
        rows=np.concatenate([block.rows for block in chosen]),
        overlong=np.concatenate([block.overlong for block in chosen]),
        sheet=Column.stacked([Column.repeating(b.sheet, len(b.rows)) for b in chosen]),
        year=Column.stacked([Column.repeating(b.year, len(b.rows)) for b in chosen]),
        has_header=chosen[0].has_header,
        separator=sheets[0].separator,
        all_sheets=[sheet.name for sheet in sheets if sheet.name],
        sheets_alike=sum(_shape(block) == _shape(chosen[0]) for block in blocks if len(block.rows)),
    )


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
        heading_stamp(heading) or any(heading_stamp(text) for text in _samples(block.columns[name]))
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
