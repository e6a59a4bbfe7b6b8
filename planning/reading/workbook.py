"""XLSX, XLS and ODS workbooks, split into cells."""

import marshal
import subprocess
import sys
from collections.abc import Collection

import numpy as np

from planning.reading import limits, workbook_process
from planning.reading.cells import Column, Sheet
from planning.reading.findings import Findings, some
from planning.text import Message, Refusal


def read_workbook(data: bytes, asked_for: Collection[str], findings: Findings) -> list[Sheet]:
    sheets, hidden = [], []
    for name, visible, encoded in marshal.loads(_convert(data)):
        if visible or name in asked_for:
            columns = [Column(np.array(codes, dtype=np.int32), cells) for codes, cells in encoded]
            sheets.append(Sheet(name.strip(), columns))
        else:
            hidden.append(name)
    if hidden:
        findings.notes.append(Message("Hidden sheets were skipped: %(names)s.", names=some(hidden)))
    return sheets


def damaged() -> Refusal:
    return Refusal("The file is damaged, or is not a workbook. Open it and save it again.")


def _convert(data: bytes) -> bytes:
    bounds = [str(limits.MOST_WORKBOOK_CELLS), str(limits.WORKBOOK_MEMORY)]
    try:
        done = subprocess.run(
            [sys.executable, "-P", workbook_process.__file__, *bounds],
            input=data,
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise Refusal("The workbook takes too long to open. Save the table as CSV.") from None
    if done.returncode == workbook_process.LOCKED:
        raise Refusal("The workbook has a password. Save a copy without one.")
    if done.returncode == workbook_process.TOO_LARGE or b"memory allocation" in done.stderr:
        raise Refusal(
            "The workbook is too large: the limit is %(most)s cells, counting the empty ones "
            "between others. Delete stray cells far from the table, or save it as CSV.",
            most=limits.MOST_WORKBOOK_CELLS,
        )
    if done.returncode:
        raise damaged()
    return done.stdout
