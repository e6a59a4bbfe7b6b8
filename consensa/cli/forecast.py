"""`consensa forecast`: a forecast with intervals for every series of a sales file, as CSV."""

import argparse
import csv
import gc
import io
import os
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import numpy as np

from consensa.cli.reading_options import add_reading_arguments, read_history_from
from forecasting import engine
from forecasting.engine.workers import available_cores, forecast_in_chunks
from planning.escaping import escape
from planning.periods import Grain
from planning.text import Refusal

USUAL_HORIZONS = {Grain.DAY: 28, Grain.WEEK: 13, Grain.MONTH: 12, Grain.QUARTER: 4, Grain.YEAR: 3}
LONGEST_HORIZON = 1000
_FALLBACKS_SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    add = parser.add_argument_group("the forecast").add_argument
    usual = ", ".join(f"{count} {grain}s" for grain, count in USUAL_HORIZONS.items())
    add("--horizon", type=int, metavar="N", help=f"periods ahead (default: {usual})")
    add("--method", default="auto", metavar="NAME", help="one of: " + ", ".join(engine.METHODS))
    add("--jobs", type=int, metavar="N", help="cores to use (default: all)")
    add("--output", type=Path, metavar="FILE", help="write here instead of to standard output")


def run(arguments: argparse.Namespace) -> None:
    choice = engine.clean_choice(engine.Choice(arguments.method))
    _check(arguments)
    with _destination(arguments.output) as output:
        history = read_history_from(arguments)
        matrix, grain = history.matrix(), history.grain
        del history  # The file's rows are large, and workers would inherit them.
        horizon = arguments.horizon or USUAL_HORIZONS[grain]
        batch = engine.Batch(matrix.values, grain, horizon, choice)
        first = matrix.first_period + matrix.values.shape[1]
        days = grain.starts_of(np.arange(first, first + horizon)).astype(str).tolist()
        preparation = _prepare(batch)
        chunks = forecast_in_chunks(batch, preparation, arguments.jobs or available_cores())
        methods = _write(chunks, matrix.keys, days, output)
    tally = ", ".join(f"{name} for {count:,}" for name, count in methods.most_common())
    _say(f"Forecast {len(batch):,} series, {days[0]} to {days[-1]}: {tally}.")


def _prepare(batch: engine.Batch) -> engine.Preparation:
    # Numba loads a great many objects that live to the end; sweeping them only costs time.
    gc.disable()
    try:
        if engine.needs_compiling():
            _say("Compiling the forecasting methods. This happens once and takes a few seconds.")
        return engine.prepare(batch)
    finally:
        gc.freeze()
        gc.enable()


def _check(arguments: argparse.Namespace) -> None:
    if arguments.horizon is not None and not 1 <= arguments.horizon <= LONGEST_HORIZON:
        raise Refusal("--horizon must be from 1 to %(most)s.", most=LONGEST_HORIZON)
    if arguments.jobs is not None and arguments.jobs < 1:
        raise Refusal("--jobs must be at least 1.")
    output, source = arguments.output, Path(arguments.file)
    if output and output.is_file() and source.is_file() and output.samefile(source):
        raise Refusal("--output would overwrite the sales file.")


@contextmanager
def _destination(path: Path | None) -> Iterator[TextIO]:
    """A file appears whole or not at all."""
    if path is None or str(path) == "-":
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        yield sys.stdout
        return
    # A device or a pipe cannot be replaced, only written to.
    in_place = path.exists() and not path.is_file()
    draft = path if in_place else Path(f"{path.resolve()}.{os.getpid()}.part")
    try:
        with draft.open("w", encoding="utf-8", newline="") as output:
            yield output
        if not in_place:
            draft.replace(path.resolve())
    except OSError as error:
        raise Refusal(
            "Cannot write %(file)s: %(cause)s.", file=path, cause=error.strerror
        ) from None
    finally:
        if not in_place and draft.exists():
            draft.unlink()


def _write(
    chunks: Iterator[engine.Forecasts],
    keys: Sequence[tuple[str, str]],
    days: list[str],
    output: TextIO,
) -> Counter[str]:
    """Returns how many series each method forecast."""
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(["product", "site", "period", "forecast", *engine.BANDS, "method"])
    methods: Counter[str] = Counter()
    remaining, fallbacks = iter(keys), 0
    for chunk in chunks:
        numbers = np.concatenate([chunk.mean[:, None], chunk.bands], axis=1).transpose(0, 2, 1)
        for record, lines in zip(chunk.records, numbers.tolist(), strict=True):
            product, site = next(remaining)
            names = escape(product), escape(site)
            writer.writerows(
                (*names, day, *map(_plain, line), record.method)
                for day, line in zip(days, lines, strict=True)
            )
            methods[record.method] += 1
            fallbacks += bool(record.fallback_from)
            if record.fallback_from and fallbacks <= _FALLBACKS_SHOWN:
                _say(f"Warning: {product} at {site}: {record.reason} {record.fallback_cause}")
        if sys.stderr.isatty() and not output.isatty():
            print(f"{methods.total():,} of {len(keys):,} series", end="\r", file=sys.stderr)
    if fallbacks > _FALLBACKS_SHOWN:
        _say(f"Warning: {fallbacks - _FALLBACKS_SHOWN:,} more series fell back.")
    return methods


def _plain(number: float) -> str:
    """Seven significant digits, without an exponent."""
    text = f"{number:.7g}"
    if "e" not in text:
        return text
    return f"{number:.0f}" if number > 1 else f"{number:.12f}".rstrip("0").rstrip(".")


def _say(line: str) -> None:
    print(line, file=sys.stderr)
