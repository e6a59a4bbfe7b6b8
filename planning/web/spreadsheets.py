"""Downloads in which users' text stays text: no formulas, and codes keep their zeros."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np
import xlsxwriter
from django.http import HttpResponse, StreamingHttpResponse
from django.utils.formats import get_format
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from planning.escaping import escape
from planning.text import Refusal

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_CSV = "text/csv; charset=utf-8"
_NUMBERS = (int, float, Decimal, np.number)
_MOST_SHEET_ROWS = 1_048_575


@dataclass
class Sheet:
    name: str
    header: Sequence[Any]
    rows: Iterable[Sequence[Any]]
    # Excel number formats, such as "0.0%", and widths, by column number.
    formats: dict[int, str] = field(default_factory=dict)
    widths: dict[int, int] = field(default_factory=dict)


def csv_download(name: str, header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> HttpResponse:
    return download(name, "csv", _csv_text(header, rows, _csv_cell, ",").encode(), _CSV)


def readers_csv_download(
    name: str, header: Sequence[Any], rows: Iterable[Sequence[Any]]
) -> HttpResponse:
    """Where decimals take a comma, spreadsheets expect semicolons, and a mark that says UTF-8."""
    if get_format("DECIMAL_SEPARATOR") != ",":
        return csv_download(name, header, rows)
    return download(
        name, "csv", _csv_text(header, rows, _comma_cell, ";").encode("utf-8-sig"), _CSV
    )


def csv_stream(name: str, blocks: Iterable[str]) -> StreamingHttpResponse:
    """For a file too large to hold. The caller writes the lines, and escapes users' text."""
    return StreamingHttpResponse(blocks, _CSV, headers=_attachment(name, "csv"))


def xlsx_download(name: str, sheets: Iterable[Sheet]) -> HttpResponse:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True, "remove_timezone": True}) as book:
        for sheet in sheets:
            _write_sheet(book, sheet)
    return download(name, "xlsx", content.getvalue(), XLSX)


def download(name: str, extension: str, content: bytes, content_type: str) -> HttpResponse:
    return HttpResponse(content, content_type, headers=_attachment(name, extension))


def _attachment(name: str, extension: str) -> dict[str, Any]:
    disposition = content_disposition_header(True, f"{slugify(name) or 'consensa'}.{extension}")
    return {"Content-Disposition": disposition}


def _csv_text(
    header: Sequence[Any], rows: Iterable[Sequence[Any]], cell: Callable[[Any], Any], separator: str
) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(map(cell, row) for row in chain([header], rows))
    return text.getvalue()


def _comma_cell(value: Any) -> Any:
    cell = _csv_cell(value)
    return str(cell).replace(".", ",") if isinstance(value, _NUMBERS) else cell


def _csv_cell(value: Any) -> Any:
    if isinstance(value, float | np.floating):
        return f"{value + 0.0:.15g}" if math.isfinite(value) else ""
    if value is None or isinstance(value, _NUMBERS):
        return value
    text = value.isoformat() if isinstance(value, date) else str(value)
    return f"'{text}" if text.startswith(("\t", "\r")) else escape(text)


def _write_sheet(book: Any, sheet: Sheet) -> None:
    page = book.add_worksheet(str(sheet.name)[:31])
    heading = book.add_format({"bold": True, "font_color": "white", "bg_color": "#14283C"})
    as_text, as_day = (book.add_format({"num_format": code}) for code in ("@", "yyyy-mm-dd"))
    formats = {at: book.add_format({"num_format": code}) for at, code in sheet.formats.items()}
    for column, title in enumerate(map(str, sheet.header)):
        page.set_column(column, column, sheet.widths.get(column, max(14, len(title) + 4)))
        page.write_string(0, column, title, heading)
    row = 0
    for row, values in enumerate(sheet.rows, start=1):
        if row > _MOST_SHEET_ROWS:
            raise Refusal("This has more rows than a workbook can hold. Download it as CSV.")
        for column, value in enumerate(values):
            if isinstance(value, _NUMBERS):
                if math.isfinite(value):
                    page.write_number(row, column, float(value), formats.get(column))
            elif isinstance(value, date | datetime):
                page.write_datetime(row, column, value, formats.get(column, as_day))
            elif value is not None:
                page.write_string(row, column, str(value), as_text)
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, row, len(sheet.header) - 1)
