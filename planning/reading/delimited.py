"""CSV and its relatives, split into cells."""

import csv
import io
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, count, islice, repeat, zip_longest

import numpy as np

from planning.reading import limits
from planning.reading.cells import Column, Sheet
from planning.reading.decoding import find_encoding
from planning.reading.findings import Findings
from planning.text import Refusal

_SEPARATORS = ("\t", ";", "|", ",")  # In order of trust: a comma may be part of a number.
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*[\r\n]', re.IGNORECASE)
_SNIFFED_CHARACTERS = 500_000
_SNIFFED_ROWS = 200
_ROWS_AT_ONCE = 200  # Few enough to be gone before the garbage collector looks at them.
_MOST_KNOWN = 500_000  # Bounds the memory of a column that never repeats, such as invoice numbers.


def read_delimited(data: bytes, encoding: str | None, findings: Findings) -> Sheet:
    if max(data.count(b"\n"), data.count(b"\r")) > limits.MOST_ROWS + 1:
        raise Refusal(
            "The file has more than %(most)s rows. Split it, or sum it by period first.",
            most=limits.MOST_ROWS,
        )
    encoding = find_encoding(data, encoding, findings)
    head = _text(data, encoding).read(_SNIFFED_CHARACTERS)
    if "\0" in head:
        raise Refusal("The file holds binary data, not text.")
    if re.match(
        r"\s*((?i:<(\?xml|!doctype|html|head|meta|body|table|div))|%PDF|\[?\s*\{\s*\")", head
    ):
        raise Refusal("This is a web page, XML, JSON or PDF file. Save the table as CSV or XLSX.")
    declared = _DECLARED.match(head)
    separator = declared[1] if declared else _find_separator(head)
    rows = _rows(_text(data, encoding), separator)
    if declared:
        rows = chain([[]], islice(rows, 1, None))
    return _gather(rows, separator)


def _text(data: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), encoding=encoding, newline="")


def _find_separator(head: str) -> str:
    """The separator that splits the most rows into the same number of cells."""

    def evenness(separator: str) -> float:
        rows = csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True)
        try:
            widths = [len(row) for row in islice(filter(None, rows), _SNIFFED_ROWS)]
        except csv.Error:
            return 0
        split = Counter(width for width in widths if width > 1)
        even = split.total() + max(split.values(), default=0)
        return even * (0.7 if separator == "," else 1)

    return max(_SEPARATORS, key=evenness) if any(s in head for s in _SEPARATORS) else ";"


def _rows(text: io.TextIOWrapper, separator: str) -> Iterator[list[str]]:
    # The added line is swallowed if, and only if, a quotation mark is still open at the end.
    reader = csv.reader(chain(text, ["\n"]), delimiter=separator, skipinitialspace=True)
    line, row = 0, ["not started"]
    try:
        for row in reader:
            line += 1
            if reader.line_num != line:
                _check_spanning_row(row, separator, line)
                opened, line = line, reader.line_num
            yield row
    except csv.Error:
        raise Refusal(
            "Line %(line)s has a quotation mark that is never closed, or a cell far too long.",
            line=str(line + 1),
        ) from None
    if row:
        raise _open_quote(opened)


def _check_spanning_row(row: list[str], separator: str, line: int) -> None:
    """Line breaks in a cell are fine, unless what they enclose is other rows."""
    for cell in row:
        lines = cell.splitlines()
        if len(row) > 1 and len(lines) > 1:
            enough = len(row) - 1
            if all(text.count(separator) == enough for text in lines[1:-1]) and (
                cell.count(separator) == enough * (len(lines) - 1) and re.search(r"\d", cell)
            ):
                raise _open_quote(line)


def _open_quote(line: int) -> Refusal:
    return Refusal("Line %(line)s has a quotation mark that is never closed.", line=str(line))


class _GrowingColumn:
    """Codes cells as they come, so that a repeated text is freed while it is still in the cache."""

    def __init__(self, blanks: int) -> None:
        self._codes = array("i")
        self._values: list[str] = []
        self._known: defaultdict[str, int] = defaultdict(count().__next__)
        self.extend(repeat("", blanks))

    def extend(self, cells: Iterable[str]) -> None:
        self._codes.extend(map(self._known.__getitem__, cells))
        if len(self._known) > _MOST_KNOWN:
            self._forget()

    def finished(self) -> Column:
        self._forget()
        return Column(np.frombuffer(self._codes, dtype=np.int32), self._values)

    def _forget(self) -> None:
        self._values.extend(self._known)
        self._known.clear()


def _gather(rows: Iterator[list[str]], separator: str) -> Sheet:
    columns: list[_GrowingColumn] = []
    lengths = array("i")
    while few := list(islice(rows, _ROWS_AT_ONCE)):
        height = len(lengths)
        lengths.extend(map(len, few))
        width = max(len(columns), max(lengths[height:]))
        _check_size(len(lengths), width)
        columns.extend(_GrowingColumn(blanks=height) for _ in range(width - len(columns)))
        given = zip_longest(*few, fillvalue="")
        for column in columns:
            column.extend(next(given, ()) or repeat("", len(few)))
    finished = [column.finished() for column in columns]
    return Sheet("", finished, separator, np.frombuffer(lengths, dtype=np.int32))


def _check_size(height: int, width: int) -> None:
    if width > limits.MOST_COLUMNS:
        raise Refusal("The file has more than %(most)s columns.", most=limits.MOST_COLUMNS)
    if height * width > limits.MOST_CELLS:
        raise Refusal(
            "The file has more than %(most)s cells. Split it, or remove columns.",
            most=limits.MOST_CELLS,
        )
