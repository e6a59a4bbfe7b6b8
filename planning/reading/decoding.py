"""Which encoding a text file is in."""

import codecs
import re

from planning.reading.findings import Choice, Findings, Question, clipped
from planning.reading.limits import MEGABYTE
from planning.text import Message, Refusal

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UTF8_ACCENT = re.compile(rb"\xc3[\xa0-\xbc\x81\x83\x87\x89\x8d\x93\x94\x95\x9a]")
_ACCENTED_WORD = re.compile(r"\w*[^\x00-\x7f]\w*")
# Whole words of accents, or signs inside a word, betray another code page.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[a-zA-Z][‚ƒ„†‡ˆ‰‹¡¢¤¥§¶¸][a-zA-Z]")
_OTHER_ENCODINGS = (
    *("cp949", "shift-jis", "gb18030", "big5"),  # Korean, Japanese and Chinese.
    *("cp1252", "cp850", "mac-roman", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256"),
    "cp874",
)


def find_encoding(data: bytes, chosen: str | None, findings: Findings) -> str:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or chosen or _unmarked_utf16(data[:4096])
    if encoding is None and b"\0" in data:
        raise Refusal(
            "The file holds binary data. It is damaged, or not CSV, TSV, XLSX, XLS or ODS."
        )
    fault = _first_fault(data, encoding or "utf-8")
    if fault is None:
        return encoding or "utf-8"
    if encoding or _UTF8_ACCENT.search(data):
        raise Refusal(
            "Line %(line)s is not valid %(encoding)s text. Save the file again as CSV UTF-8.",
            line=str(data.count(b"\n", 0, fault) + 1),
            encoding=(encoding or "utf-8").removesuffix("-sig").upper(),
        )
    return _legacy_encoding(data, fault, findings)


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _first_fault(data: bytes, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(data), MEGABYTE):
        try:
            decoder.decode(data[start : start + MEGABYTE], start + MEGABYTE >= len(data))
        except UnicodeError as error:
            return start + getattr(error, "start", 0)
    return None


def _legacy_encoding(data: bytes, first_accent: int, findings: Findings) -> str:
    start = max(data.rfind(b"\n", 0, first_accent) + 1, first_accent - 30)
    text = data[start : start + MEGABYTE].decode("cp1252", "replace")
    if _first_fault(data, "cp1252") is None and not _NOT_WESTERN.search(text):
        word = _ACCENTED_WORD.search(text)
        findings.notes.append(
            Message(
                "The text was read as Windows-1252, as in “%(example)s”.",
                example=clipped(word[0] if word else ""),
            )
        )
        return "cp1252"
    line = data[start : start + 60].splitlines()[0]
    raise Question(
        Message("The file is neither UTF-8 nor plainly Windows-1252. Which of these reads right?"),
        "encoding",
        [
            Choice(name, line.decode(name, "replace"), f"--encoding {name}")
            for name in _OTHER_ENCODINGS
            if _first_fault(data, name) is None
        ],
    )
