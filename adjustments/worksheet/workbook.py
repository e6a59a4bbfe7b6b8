"""A view as a workbook that looks the same, and the cells that were changed in it.

A hidden row and column name each cell, and a hidden sheet keeps the numbers as downloaded. So rows
can be sorted, added or deleted, and only what someone typed comes back.
"""

import io
import math
from functools import cache
from typing import IO, Any

import numpy as np
import xlsxwriter
from django.http import HttpResponse
from django.utils.translation import gettext as _

from adjustments.worksheet.comparisons import comparisons_of
from adjustments.worksheet.edits import MOST_EDITS
from adjustments.worksheet.lines import LINES
from adjustments.worksheet.pending import edits_from
from adjustments.worksheet.sheets.base import Sheet
from adjustments.worksheet.table import Table
from planning.text import Refusal
from planning.web.numbers import format_for_typing
from planning.web.spreadsheets import XLSX, download

_ORIGINAL, _FILTERED, _DEEPEST_OUTLINE = "consensa", "!", 7
_NAVY, _MUTED, _SHADE = "#14283C", "#52616F", "#F4F6F8"


def workbook_download(table: Table) -> HttpResponse:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _Writer(book, table).write()
    return download(f"{table.sheet.portfolio} {_('Worksheet')}", "xlsx", content.getvalue(), XLSX)


def read_workbook(sheet: Sheet, file: IO[bytes]) -> list[dict[str, Any]]:
    """The changed cells as the page's script holds them: the narrowest first, so that all hold."""
    tag, original, typed = _open(file)
    if tag not in (_tag(sheet, True), _tag(sheet, False)):
        raise Refusal("This workbook was not downloaded from this portfolio's worksheet.")
    changed = []
    for (row, column), value in typed.items():
        seen = original.get((row, column))
        is_same = isinstance(seen, float) and isinstance(value, float) and math.isclose(seen, value)
        if not is_same:
            changed.append(
                {
                    "row": row.removeprefix(_FILTERED),
                    "column": column,
                    "text": value if isinstance(value, str) else f"={format_for_typing(value)}",
                    "money": tag == _tag(sheet, True),
                    "seen": seen if isinstance(seen, float) else None,
                    "filtered": row.startswith(_FILTERED),
                }
            )
    if not changed:
        raise Refusal("No number in this workbook differs from the download.")
    if len(changed) > MOST_EDITS:
        raise Refusal("At most %(most)s changes can be saved at once.", most=MOST_EDITS)
    sizes = [(len(sheet.rows(one.scope)), len(one.periods)) for one in edits_from(changed)]
    return [changed[at] for at in sorted(range(len(changed)), key=sizes.__getitem__)]


def _tag(sheet: Sheet, in_money: bool) -> str:
    return f"portfolio {sheet.portfolio.pk} in {'money' if in_money else 'units'}"


def _open(file: IO[bytes]) -> tuple[str, dict[tuple[str, str], Any], dict[tuple[str, str], Any]]:
    # The reader brings pandas, which the other pages do not need.
    from planning.reading.findings import Findings
    from planning.reading.options import ReadingOptions
    from planning.reading.source import open_sheets

    def cells(columns: Any) -> dict[tuple[str, str], Any]:
        keys = columns[0]
        found: dict[tuple[str, str], Any] = {}
        for column in (one for one in columns[1:] if ":" in one.text(0)):
            for at in range(1, len(keys)):
                place, cell = (keys.text(at), column.text(0)), column.cell(at)
                if place[0] and column.text(at) and found.setdefault(place, cell) != cell:
                    raise Refusal(
                        "Row %(row)s repeats another with other numbers.", row=str(at + 1)
                    )
        return found

    sheets = open_sheets(file, ReadingOptions(sheets=(_ORIGINAL,)), Findings())
    tagged = [one for one in sheets if one.columns and len(one.columns[0])]
    original = next((one.columns for one in tagged if one.name == _ORIGINAL), None)
    if original is None:
        raise Refusal("This workbook was not downloaded from this portfolio's worksheet.")
    tag = original[0].text(0)
    own = [one for one in tagged if one.name != _ORIGINAL and one.columns[0].text(0) == tag]
    if not own:
        raise Refusal("The hidden first row or column is gone. Download the workbook again.")
    return tag, cells(original), cells(own[0].columns)


class _Writer:
    def __init__(self, book: Any, table: Table) -> None:
        self.table = table
        self.page, self.original = book.add_worksheet(_("Worksheet")), book.add_worksheet(_ORIGINAL)
        self.style = cache(lambda **look: book.add_format(look))
        self.comparisons = comparisons_of(table)

    def write(self) -> None:
        table, page = self.table, self.page
        self._headings()
        lines, line = {name: table.line(name) for name in table.lines}, 2
        for at, row in enumerate(table.rows):
            key = _FILTERED * row.is_filtered + row.key
            unit = "" if table.in_money or table.units[0] is not None else table.units[at]
            name = f"{row.name} ({unit})" if unit else row.name
            self._row(line, at, name, row.depth, table.values[at], bold=bool(row.children))
            self._compare(line, at)
            for sheet in (page, self.original):
                sheet.write_string(line, 0, key)
            for column, value in self._numbers(at, table.values[at]):
                self.original.write_number(line, column, value)
            line += 1
            for name, values in lines.items() if table.is_detailed(row) else ():
                if not np.isnan(values[at]).all():
                    label, look = str(LINES[name].label), {"italic": True, "font_color": _MUTED}
                    self._row(line, at, label, row.depth + 1, values[at], **look)
                    line += 1
        if table.is_cut:
            page.write_string(
                line + 1, 1, _("Some rows are left out. Search or filter to get them.")
            )
        self.original.hide()

    def _headings(self) -> None:
        table, page = self.table, self.page
        look = {"bold": True, "font_color": "white", "bg_color": _NAVY, "text_wrap": True}
        for sheet in (page, self.original):
            sheet.write_string(0, 0, _tag(table.sheet, table.in_money))
            for at, column in enumerate(table.columns, 2):
                sheet.write_string(0, at, column.key)
        headed: list[Any] = [*table.columns, *self.comparisons]
        labels = [f"{one.label} {one.note}".strip() for one in headed]
        measure = table.selection.measures[table.selection.measure]
        page.write_string(1, 1, f"{table.sheet.label} · {measure}", self.style(**look))
        for at, label in enumerate(labels, 2):
            page.write_string(1, at, label, self.style(align="right", **look))
        page.set_row(0, options={"hidden": True})
        page.set_column(0, 0, options={"hidden": True})
        page.set_column(1, 1, 38)
        page.set_column(2, len(labels) + 1, 13)
        page.freeze_panes(2, 2)
        page.outline_settings(True, False)

    def _row(self, line: int, at: int, name: str, depth: int, values: Any, **look: Any) -> None:
        table, page = self.table, self.page
        page.set_row(line, options={"level": min(depth, _DEEPEST_OUTLINE)})
        page.write_string(line, 1, name, self.style(indent=min(depth, 15), **look))
        for column, value in self._numbers(at, values):
            is_plain = table.is_open(own := table.columns[column - 2]) and not own.is_year
            shade = {} if is_plain else {"bg_color": _SHADE}
            page.write_number(line, column, value, self.style(**self._shape(at), **look, **shade))

    def _compare(self, line: int, at: int) -> None:
        for column, one in enumerate(self.comparisons, len(self.table.columns) + 2):
            shape = self._shape(at) if one.is_amount else {"num_format": "+0.0%;-0.0%;0.0%"}
            if math.isfinite(value := one.values[at]):
                self.page.write_number(line, column, value, self.style(bg_color=_SHADE, **shape))

    def _numbers(self, at: int, values: Any) -> list[tuple[int, float]]:
        own = enumerate(values.tolist(), 2) if self.table.is_addable(at) else ()
        return [(column, value) for column, value in own if math.isfinite(value)]

    def _shape(self, at: int) -> dict[str, str]:
        return {"num_format": f"#,##0.{'0' * self.table.decimals[at]}".rstrip(".")}
