"""Tables that stand under one another on a sheet, each with its own header and title."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planning.reading.cells import Integers, Sheet, text_of
from planning.reading.header import (
    Block,
    Row,
    complete_header,
    has_figures,
    heading_stamp,
    periods_across,
    unique_name,
    year_in,
)
from planning.reading.vocabulary import sort_of

_MOST_TABLES = 300  # More are the pages of one printout.
_MOST_TITLES = 4
_BARE_NUMBER = re.compile(r"[-\d., ]{0,6}|-?\d*[.,]?\d*")
_PAGE = re.compile(r"\b(page|p[aá]g(ina)?)\W*\d+(\W*(of|de)?\W*\d+)?", re.IGNORECASE)


def tables_in(block: Block, sheet: Sheet) -> list[Block]:
    """Splits a block wherever its header comes again, with the same or with other periods."""
    headers = _headers_in(block, sheet) if block.has_header else []
    if not headers:
        return [block]
    tables, start, table = [], 0, block
    for at in [*headers, None]:
        following, stop, resume = None, len(block.rows), 0
        if at is not None:
            following, stop, resume = _table_at(block, sheet, at, start)
        if start < stop:
            tables.append(_filled(table, sheet, block.rows[start:stop]))
        table, start = following or table, resume
    return tables or [block]


def _filled(table: Block, sheet: Sheet, rows: Integers) -> Block:
    parts = [column.part(rows - 1) for column in sheet.columns]
    beyond = [part.filled for part in parts[max(table.places) + 1 :]]
    overlong = np.logical_or.reduce([np.zeros(len(rows), dtype=bool), *beyond])
    columns = {name: parts[place] for name, place in zip(table.headings, table.places, strict=True)}
    return replace(table, columns=columns, rows=rows, overlong=overlong & bool(sheet.separator))


def _row(block: Block, sheet: Sheet, at: int) -> Row:
    return [text_of(cell) for cell in sheet.row(int(block.rows[at]) - 1)]


def _headers_in(block: Block, sheet: Sheet) -> list[int]:
    headed = [
        (c, block.header[p]) for c, p in zip(block.columns.values(), block.places, strict=True)
    ]
    headed = [(column, text) for column, text in headed if text]
    if len(headed) < 2:
        return []
    column, heading = headed[0]
    again = [code for code, cell in enumerate(column.values) if heading in str(cell)]
    again = [code for code in again if text_of(column.values[code]) == heading]
    suspects = np.isin(column.codes, again)
    dated = [column for column, text in headed if heading_stamp(text)]
    for column in dated[:1]:
        cells = (isinstance(cell, str) and _is_period(cell) for cell in column.values)
        suspects |= np.fromiter(cells, dtype=bool)[column.codes]
    if suspects.sum() > _MOST_TABLES:
        return []
    rows = {at: _row(block, sheet, at) for at in np.flatnonzero(suspects).tolist()}
    return [
        at
        for at, row in rows.items()
        if _is_like(row, block.header) or (dated and periods_across(row))
    ]


def _is_like(row: Row, header: Row) -> bool:
    """The same, or with "Revenue" where the first table has "Qty"."""
    others = [text for text, heading in zip(row, header, strict=True) if text != heading]
    return len(others) <= sum(map(bool, header)) / 2 and all(map(sort_of, others))


def _is_period(text: str) -> bool:
    return not _BARE_NUMBER.fullmatch(text) and bool(heading_stamp(text))


def _table_at(block: Block, sheet: Sheet, at: int, floor: int) -> tuple[Block, int, int]:
    """The table headed at this row, the row where its titles start, and its first row of data."""
    start = max(floor, at - min(max(len(block.titles), 1) + 1, _MOST_TITLES))
    while not all(_is_title(_row(block, sheet, row)) for row in range(start, at)):
        start += 1
    top = [_row(block, sheet, row) for row in range(start, min(at + 2, len(block.rows)))]
    written, first, last = complete_header(top, at - start)
    titles = [" ".join(filter(None, row)) for row in top[:first]]
    headings: dict[str, str] = {}
    before = dict(zip(block.places, block.headings.items(), strict=True))
    places = [place for place, text in enumerate(written) if text or place in before]
    for place in places:
        name, heading = before.get(place, ("", None))
        if written[place] != heading and (
            heading is None or heading_stamp(heading) or not _is_label(written[place])
        ):
            name, heading = (
                " ".join(written[place].split()) or f"column {place + 1}",
                written[place],
            )
        elif written[place] not in (heading, ""):  # The corner names the table.
            titles.append(written[place])
        headings[unique_name(name, headings)] = heading or ""
    return replace(block, headings=headings, places=places, titles=titles), start, start + last + 1


def _is_label(heading: str) -> bool:
    return not heading_stamp(heading) and not re.search(r"\d", heading)


def _is_title(row: Row) -> bool:
    cells = [text for text in row if text]
    return all(year_in(text) or not has_figures([text]) for text in cells) and (
        len(cells) <= 2 or not row[0]
    )


def distinct_titles(tables: Sequence[Block]) -> list[str]:
    """What each table's title says that the others' do not."""
    lines = [[_PAGE.sub("", title).strip() for title in table.titles] for table in tables]
    common = set(lines[0]).intersection(*lines)
    own = [[line for line in some if line and line not in common] for some in lines]
    # The first table also stands under the title of the whole report.
    own[0] = own[0][max(0, len(own[0]) - max(map(len, own[1:]))) :]
    return [" ".join(some) for some in own]
