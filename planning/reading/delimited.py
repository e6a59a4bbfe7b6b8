"""CSV and its relatives, split into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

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
_ROWS_AT_ONCE = 500  # Few enough to be gone before the garbage collector looks at them.
_CELLS_AT_ONCE = 1_000_000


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


def _gather(rows: Iterator[list[str]], separator: str) -> Sheet:
    parts: list[list[Column]] = []
    lengths = []
    height = 0
    for cells, row_lengths in _batches(rows):
        width = max(len(parts), int(row_lengths.max()))
        _check_size(height + len(row_lengths), width)
        parts.extend([Column.repeating("", height)] for _ in range(width - len(parts)))
        starts = np.cumsum(row_lengths) - row_lengths
        flat = np.array([*cells, ""], dtype=object)
        for index, column in enumerate(parts):
            column.append(Column.of(flat[np.where(index < row_lengths, starts + index, -1)]))
        lengths.append(row_lengths)
        height += len(row_lengths)
    return Sheet("", [Column.stacked(part) for part in parts], separator, np.concatenate(lengths))


def _batches(rows: Iterator[list[str]]) -> Iterator[tuple[list[str], np.ndarray]]:
    cells: list[str] = []
    lengths: list[int] = []
    while few := list(islice(rows, _ROWS_AT_ONCE)):
        cells.extend(chain.from_iterable(few))
        lengths.extend(map(len, few))
        if len(cells) >= _CELLS_AT_ONCE:
            yield cells, np.array(lengths, dtype=np.int32)
            cells, lengths = [], []
    if lengths:
        yield cells, np.array(lengths, dtype=np.int32)


def _check_size(height: int, width: int) -> None:
    if width > limits.MOST_COLUMNS:
        raise Refusal("The file has more than %(most)s columns.", most=limits.MOST_COLUMNS)
    if height * width > limits.MOST_CELLS:
        raise Refusal(
            "The file has more than %(most)s cells. Split it, or remove columns.",
            most=limits.MOST_CELLS,
        )
