"""How much the reader takes on. docs/file-formats.md states the same figures."""

from planning.text import Refusal

MEGABYTE = 1024 * 1024

MOST_BYTES = 2048 * MEGABYTE
MOST_ROWS = 20_000_000
MOST_COLUMNS = 20_000
MOST_CELLS = 300_000_000
MOST_VALUES = 100_000_000  # Series times periods, once the gaps are filled.
LONGEST_NAME = 200

MOST_WORKBOOK_BYTES = 1024 * MEGABYTE
MOST_WORKBOOK_CELLS = 20_000_000
WORKBOOK_MEMORY = 4096 * MEGABYTE
WORKBOOK_SECONDS = 300

# Real tables shrink by a factor of 5 to 50; only made-up ones come near this.
_MOST_COMPRESSION = 200
_ALWAYS_UNPACKED = 64 * MEGABYTE


def most_unpacked(packed: int, ceiling: int) -> int:
    return min(ceiling, max(_ALWAYS_UNPACKED, packed * _MOST_COMPRESSION))


def too_many_values() -> Refusal:
    return Refusal(
        "The series and periods make more than %(most)s values. Look for a mistyped year, or "
        "choose a coarser grain.",
        on="grain",
        most=MOST_VALUES,
    )
