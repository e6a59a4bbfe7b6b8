"""Turns the workbook on standard input into plain lists on standard output.

This runs as a process of its own. The parser allocates a sheet's whole rectangle and aborts when
it cannot, so two cells far apart could otherwise take a server down with them.
"""

import contextlib
import io
import marshal
import sys
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

DAMAGED, LOCKED, TOO_LARGE = 10, 11, 12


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


def _sheets(data: bytes, cells_left: int) -> list[tuple[str, bool, list[Any]]]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        cells_left -= (last_row + 1) * (last_column + 1)
        if cells_left < 0:
            raise MemoryError
        rows = sheet.to_python(skip_empty_area=False)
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
