"""Turns the workbook on standard input into plain lists on standard output.

This runs as a process of its own. The parser allocates a sheet's whole rectangle and aborts when
it cannot, so two cells far apart could otherwise take a server down with them.
"""

import contextlib
import io
import marshal
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

DAMAGED, LOCKED, TOO_LARGE = 10, 11, 12
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_STYLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*? s="(\d+)"')
_ODS_PERCENTAGE = re.compile(rb'office:value-type="percentage"\s+office:value="([^"]+)"')


def _limit_memory(most: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (most, most))


def _plain(cell: Any) -> str | float:
    if isinstance(cell, str):
        return cell.replace("\0", "")
    if type(cell) in (int, float) and abs(cell) < float("inf"):
        return float(cell)
    return str(cell).removesuffix(" 00:00:00")


def _encoded(cells: tuple[Any, ...]) -> tuple[list[int], list[str | float]]:
    seen: dict[str | float, int] = {}
    return [seen.setdefault(_plain(cell), len(seen)) for cell in cells], list(seen)


def _shows_percent(code: str) -> bool:
    # A quoted or escaped sign is only a label: the number is not shown a hundred times larger.
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)


def _percent_styles(book: zipfile.ZipFile) -> set[int]:
    styles = ElementTree.fromstring(book.read("xl/styles.xml"))
    formats = _BUILT_IN_PERCENT_FORMATS | {
        one.attrib["numFmtId"]
        for one in styles.iterfind("{*}numFmts/{*}numFmt")
        if _shows_percent(one.attrib["formatCode"])
    }
    used = styles.iterfind("{*}cellXfs/{*}xf")
    return {at for at, style in enumerate(used) if style.get("numFmtId") in formats}


def _sheet_xml(book: zipfile.ZipFile, name: str) -> bytes:
    sheets = ElementTree.fromstring(book.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    links = ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
    about = {sheet.attrib["name"]: sheet.attrib for sheet in sheets}[name]
    link = {key.rpartition("}")[2]: value for key, value in about.items()}["id"]
    target = {one.attrib["Id"]: one.attrib["Target"] for one in links}[link]
    return book.read(target[1:] if target.startswith("/") else f"xl/{target}")


def _percent_cells(data: bytes, sheet_name: str) -> Iterator[tuple[int, int]]:
    """The rows and columns that an XLSX sheet shows as percentages, which the parser omits."""
    with contextlib.suppress(zipfile.BadZipFile, KeyError, ElementTree.ParseError):
        book = zipfile.ZipFile(io.BytesIO(data))
        styles = _percent_styles(book)
        for cell in _STYLED_CELL.finditer(_sheet_xml(book, sheet_name) if styles else b""):
            if int(cell[3]) in styles:
                column = sum((letter - 64) * 26**at for at, letter in enumerate(cell[1][::-1]))
                yield int(cell[2]) - 1, column - 1


def _xls_percent_cells(data: bytes, sheet_name: str) -> Iterator[tuple[int, int]]:
    import xlrd

    with contextlib.suppress(Exception):  # The values stand, even if the formats are damaged.
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, logfile=sys.stderr
        )
        codes = [book.format_map[style.format_key].format_str or "" for style in book.xf_list]
        if styles := {at for at, code in enumerate(codes) if _shows_percent(code)}:
            sheet = book.sheet_by_name(sheet_name)
            for row in range(sheet.nrows):
                for column, cell in enumerate(sheet.row(row)):
                    if cell.xf_index in styles:
                        yield row, column


def _as_percentage(fraction: float) -> str:
    # Exactly three decimals could be taken for a group of thousands.
    return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{100 * fraction:.13g}") + "%"


def _with_percentages_as_text(data: bytes) -> bytes:
    """An ODS file whose percentages say so. The parser would give them as bare fractions."""

    def as_text(cell: re.Match[bytes]) -> bytes:
        text = _as_percentage(float(cell[1])).encode()
        return b'office:value-type="string" office:string-value="%s"' % text

    with contextlib.suppress(zipfile.BadZipFile, KeyError):
        book, rewritten = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
        content, count = _ODS_PERCENTAGE.subn(as_text, book.read("content.xml"))
        if count:
            with zipfile.ZipFile(rewritten, "w") as copy:
                for name in book.namelist():
                    copy.writestr(name, content if name == "content.xml" else book.read(name))
            return rewritten.getvalue()
    return data


def _sheets(data: bytes, cells_left: int) -> list[tuple[str, bool, list[Any]]]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(_with_percentages_as_text(data)))
    percent_cells = _percent_cells if data.startswith(b"PK") else _xls_percent_cells
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        cells_left -= (last_row + 1) * (last_column + 1)
        if cells_left < 0:
            raise MemoryError
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        for row, column in percent_cells(data, about.name):
            with contextlib.suppress(IndexError):  # An empty cell may have a format too.
                if type(rows[row][column]) in (int, float):
                    rows[row][column] = _as_percentage(rows[row][column])
        columns = [_encoded(cells) for cells in zip(*rows, strict=True)]
        sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, columns))
    return sheets


def main(most_cells: int, most_memory: int) -> int:
    _limit_memory(most_memory)
    try:
        sys.stdout.buffer.write(marshal.dumps(_sheets(sys.stdin.buffer.read(), most_cells)))
    except PasswordError:
        return LOCKED
    except MemoryError:
        return TOO_LARGE
    except BaseException as error:  # The parser's panics are not Exceptions.
        return TOO_LARGE if "limit exceeded" in str(error) else DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2])))
