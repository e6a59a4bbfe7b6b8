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
    history = read_history_from(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    _write(history, sys.stdout)


def _write(history: History, output: TextIO) -> None:
    frame, first = history.frame, history.first_period
    products, sites = (_cells(frame[key].cat.categories) for key in ("product", "site"))
    starts = history.grain.starts_of(np.arange(first, history.last_period + 1))
    days = starts.astype(str).astype(object)
    output.write("product,site,period,quantity\n")
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        part = frame.iloc[start : start + _ROWS_AT_ONCE]
        codes, quantities = pd.factorize(part["quantity"].to_numpy())
        columns = (
            products[part["product"].cat.codes],
            sites[part["site"].cat.codes],
            days[part["period"].to_numpy() - first],
            np.array([_plain(value) for value in quantities.tolist()], dtype=object)[codes],
        )
        lines = zip(*(column.tolist() for column in columns), strict=True)
        output.write("\n".join(map(",".join, lines)) + "\n")


def _cells(names: Iterable[str]) -> np.ndarray:
    texts = (escape(name) for name in names)
    quoted = ['"' + t.replace('"', '""') + '"' if _NEEDS_QUOTES.search(t) else t for t in texts]
    return np.array(quoted, dtype=object)


def _plain(quantity: float) -> str:
    """Fifteen digits keep all that was typed and hide the noise of summing."""
    text = f"{quantity:.15g}"
    return f"{quantity:.12f}".rstrip("0").rstrip(".") if "e" in text else text
