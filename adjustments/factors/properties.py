"""Takes the author's name out of an office document's properties."""

import re
import zlib
from io import BytesIO
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

_MOST_UNPACKED = 200 * 2**20
# Parts that hold nothing but properties, in Office Open XML and in OpenDocument.
_PROPERTIES = re.compile(r"docProps/(core|app|custom)\.xml|meta\.xml")
# Where a workbook says in whose folder it was saved, and who protected it.
_WORKBOOK = "xl/workbook.xml"
_OWNER = re.compile(rb'(?<=absPath url=")[^"]*|(?<= userName=")[^"]*')
_ROOT = re.compile(rb"<([\w:.-]+)[^>]*?(?=/?>)")


def without_properties(data: bytes) -> bytes:
    """Any other kind of file, and one that is damaged or unpacks too large, is left as it is."""
    try:
        with ZipFile(BytesIO(data)) as source:
            parts = source.infolist()
            if not any(_PROPERTIES.fullmatch(part.filename) for part in parts):
                return data
            if sum(part.file_size for part in parts) > _MOST_UNPACKED:
                return data
            with ZipFile(stripped := BytesIO(), "w", ZIP_DEFLATED) as target:
                for part in parts:
                    target.writestr(part, _stripped(part.filename, source.read(part)))
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError):
        return data
    return stripped.getvalue()


def _stripped(name: str, content: bytes) -> bytes:
    if _PROPERTIES.fullmatch(name):
        # Other parts refer to it, so it stays, as an empty root element.
        root = _ROOT.search(content)
        return b'<?xml version="1.0" encoding="UTF-8"?>' + root[0] + b"/>" if root else b""
    return _OWNER.sub(b"", content) if name == _WORKBOOK else content
