"""Credit notes with a positive quantity, which only their number or their amount gives away."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator

import numpy as np

from planning.reading import vocabulary
from planning.reading.cells import Mask
from planning.reading.findings import Choice, Question
from planning.reading.matching import Matching
from planning.reading.options import CREDIT_NOTES, Treatment
from planning.reading.quantities import Numbers
from planning.reading.rows import Rows
from planning.text import Message

_NUMBER = re.compile(r"^(S?C[MNR]|CRN|NC|DEV|RET|RINV|RMA)[-/ #]*\d", re.MULTILINE)
_MINUS = re.compile("[-−(]")
_LABELS = {
    Treatment.SUBTRACT: Message("Subtract them"),
    Treatment.LEAVE_OUT: Message("Leave them out"),
    Treatment.KEEP: Message("Add them all up"),
}


def treat_credit_notes(
    rows: Rows, matching: Matching, numbers: dict[str, Numbers], subtracted: Mask
) -> Mask:
    """Gives the rows to subtract, drops those to leave out, or asks which it is to be."""
    options, found = rows.options, np.zeros(len(rows.grid), dtype=bool)
    left_out = Treatment.LEAVE_OUT if CREDIT_NOTES in options.leave_out else None
    how = options.treat.get(CREDIT_NOTES, left_out)
    if matching.across or how is Treatment.KEEP:
        return found
    for name, marked in _marks(rows, matching):
        sold = rows.live & ~subtracted & (next(iter(numbers.values())).signs() > 0)
        notes = marked & sold
        # A discount, too, is a line with a minus, but it is never sold without one.
        for product in matching.found["product"][:1]:
            codes = rows.grid[product].labels.codes
            notes &= np.isin(codes, codes[sold & ~marked])
        # One minus among the revenue is a slip, and is refused as a bad row.
        fewest = 2 if name in matching.found.get("revenue", ()) and how is None else 1
        if not fewest <= notes.sum() < sold.sum() / 2:
            continue
        if how is None:
            raise _question(rows, name, int(notes.argmax()))
        found |= notes
    if how:
        rows.note_treatment(found, CREDIT_NOTES, how)
    rows.live &= ~(found & (how is Treatment.LEAVE_OUT))
    return found


def _marks(rows: Rows, matching: Matching) -> Iterator[tuple[str, Mask]]:
    for name in (*matching.found.get("revenue", ()), *matching.free()):
        column = rows.grid[name]
        if vocabulary.names_documents(name):
            if _NUMBER.search("\n".join(map(str, column.values))):
                yield name, column.where(_NUMBER.match)
        elif vocabulary.names_amounts(name) and _MINUS.search("".join(map(str, column.values))):
            yield name, Numbers.of(column).signs() < 0


def _question(rows: Rows, column: str, row: int) -> Question:
    message = Message(
        "Some rows look like credit notes, but their quantity is positive. Row %(row)s has "
        "“%(value)s” in “%(column)s”. What is to become of them?",
        row=str(rows.grid.rows[row]),
        value=rows.grid[column].text(row),
        column=column,
    )
    choices = [
        Choice(
            json.dumps({**rows.options.treat, CREDIT_NOTES: how}, ensure_ascii=False),
            label,
            f'--{how} "{CREDIT_NOTES}"',
        )
        for how, label in _LABELS.items()
    ]
    return Question(message, "treat", choices)
