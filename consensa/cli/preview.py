"""`consensa preview`: a sales file's history as understood, as CSV."""

import argparse
import io
import re
import sys
from collections.abc import Iterable
from typing import TextIO

import numpy as np
import pandas as pd

from consensa.cli.reading_options import add_reading_arguments, read_history_from
from planning.escaping import escape
from planning.reading import History

_ROWS_AT_ONCE = 100_000
_NEEDS_QUOTES = re.compile(r'[",\r\n]')


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    history = read_history_from(arguments, only_shown=True)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    _write(history, sys.stdout)


def _write(history: History, output: TextIO) -> None:
    frame, first = history.frame, history.first_period
    names = {key: _cells(frame[key].cat.categories) for key in history.dimensions}
    measures = [name for name in ("quantity", "revenue") if name in frame]
    starts = history.grain.starts_of(np.arange(first, history.last_period + 1))
    days = starts.astype(str).astype(object)
    output.write(",".join([*names, "period", *measures]) + "\n")
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        part = frame.iloc[start : start + _ROWS_AT_ONCE]
        columns = (
            *(cells[part[key].cat.codes] for key, cells in names.items()),
            days[part["period"].to_numpy() - first],
            *(_numbers(part[name].to_numpy()) for name in measures),
        )
        lines = zip(*(column.tolist() for column in columns), strict=True)
        output.write("\n".join(map(",".join, lines)) + "\n")


def _cells(names: Iterable[str]) -> np.ndarray:
    texts = (escape(name) for name in names)
    quoted = ['"' + t.replace('"', '""') + '"' if _NEEDS_QUOTES.search(t) else t for t in texts]
    return np.array(quoted, dtype=object)


def _numbers(values: np.ndarray) -> np.ndarray:
    codes, distinct = pd.factorize(values)  # NaN gets the code -1, and so the last text.
    return np.array([*map(_plain, distinct.tolist()), ""], dtype=object)[codes]


def _plain(quantity: float) -> str:
    """Fifteen digits keep all that was typed and hide the noise of summing."""
    text = f"{quantity:.15g}"
    return f"{quantity:.12f}".rstrip("0").rstrip(".") if "e" in text else text
