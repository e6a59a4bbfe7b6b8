"""Opens a file by what it holds, whatever it is called."""

import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from planning.reading import limits
from planning.reading.cells import Sheet
from planning.reading.delimited import read_delimited
from planning.reading.findings import Findings
from planning.reading.options import ReadingOptions
from planning.reading.workbook import damaged, read_workbook
from planning.text import Message, Refusal


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


Source = str | os.PathLike[str] | bytes | Readable

_GZIP, _ZIP, _OLE = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TEXT_ENDINGS = (".csv", ".tsv", ".txt")
_UNPACKING_FAULTS = (
    *(OSError, EOFError, ValueError, RuntimeError),
    *(zlib.error, lzma.LZMAError, zipfile.BadZipFile),
)


def open_sheets(source: Source, options: ReadingOptions, findings: Findings) -> list[Sheet]:
    data = _load(source)
    try:
        if data.startswith(_GZIP):
            data = _unpack(gzip.GzipFile(fileobj=io.BytesIO(data)), len(data))
        if data.startswith(_ZIP):
            data = _look_into_zip(data)
    except _UNPACKING_FAULTS:
        raise damaged() from None
    if data.startswith((_ZIP, _OLE)):
        return read_workbook(data, options.sheets, findings)
    return [read_delimited(data, options.encoding, findings)]


@contextmanager
def naming_the_file(name: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        if name:
            refusal.message = Message("%(file)s: %(cause)s", file=name, cause=refusal.message)
        raise


def _load(source: Source) -> bytes:
    if isinstance(source, str | os.PathLike):
        try:
            _check_size(Path(source).stat().st_size)
            with Path(source).open("rb") as file:
                return _load(file)
        except OSError as error:
            raise Refusal("The file cannot be opened: %(cause)s.", cause=error.strerror) from None
    data = source if isinstance(source, bytes) else _read_past(source, limits.MOST_BYTES)
    _check_size(len(data))
    return data


def _check_size(size: int) -> None:
    if size > limits.MOST_BYTES:
        raise Refusal(
            "The file is larger than %(most)s MB. Split it, or sum it by period first.",
            most=limits.MOST_BYTES // limits.MEGABYTE,
        )


def _read_past(stream: Readable, most: int) -> bytes:
    """All of a stream, or just enough to show that it is too long."""
    data = io.BytesIO()
    while data.tell() <= most and (piece := stream.read(limits.MEGABYTE)):
        data.write(piece)
    return data.getvalue()


def _unpack(stream: Readable, packed: int) -> bytes:
    most = limits.most_unpacked(packed, limits.MOST_BYTES)
    data = _read_past(stream, most)
    if len(data) > most:
        raise _unpacks_too_far(most)
    return data


def _look_into_zip(data: bytes) -> bytes:
    """A zipped text file's content, or else a workbook that is safe to open."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [m for m in archive.infolist() if not m.filename.startswith("__MACOSX")]
        texts = [m for m in members if m.filename.lower().endswith(_TEXT_ENDINGS)]
        if texts and not any(member.filename.endswith(".xml") for member in members):
            if len(texts) > 1:
                raise Refusal("The archive holds several files. Take them one at a time.")
            return _unpack(archive.open(texts[0]), len(data))
    most = limits.most_unpacked(len(data), limits.MOST_WORKBOOK_BYTES)
    if sum(member.file_size for member in members) > most:
        raise _unpacks_too_far(most)
    return data


def _unpacks_too_far(most: int) -> Refusal:
    return Refusal(
        "The file unpacks to more than %(most)s MB, the limit for a file of its size. "
        "Save the table as plain CSV.",
        most=most // limits.MEGABYTE,
    )
