"""`consensa forecast`: a forecast with intervals for every series of a sales file, as CSV."""

import argparse
import gc
import io
import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TextIO

import numpy as np

from consensa.cli.forecast_table import Key, Part, Table, groupings_of
from consensa.cli.reading_options import add_reading_arguments, read_history_from
from forecasting import engine
from forecasting.engine.quantiles import parse_levels
from forecasting.engine.sums import GroupSums
from forecasting.engine.workers import available_cores, in_chunks
from planning.holidays import country_codes, provinces_of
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
    add(
        "--driver",
        dest="drivers",
        action="append",
        metavar="COL",
        help="a column that moves sales; later rows with no quantity give its future; repeatable",
    )
    add("--country", default="", metavar="CODE", help="add its holidays, as in BR or BR-SP")
    add("--quantiles", metavar="0.1,0.5", help="add a column for each of these levels")
    add(
        "--by",
        action="append",
        default=[],
        metavar="LEVEL",
        help="print groups in place of series: product, site, customer or total; repeatable",
    )
    add("--jobs", type=int, metavar="N", help="cores to use (default: all)")
    add("--output", type=Path, metavar="FILE", help="write here instead of to standard output")


def run(arguments: argparse.Namespace) -> None:
    choice = engine.clean_choice(engine.Choice(arguments.method))
    _check(arguments)
    levels = [] if arguments.quantiles is None else parse_levels(arguments.quantiles)
    country, province = _place(arguments.country)
    with _destination(arguments.output) as output:
        history = read_history_from(arguments)
        grain = history.grain
        horizon = arguments.horizon or USUAL_HORIZONS[grain]
        matrix = history.matrix(ahead=horizon)
        del history  # The file's rows are large, and workers would inherit them.
        batch = engine.Batch(
            matrix.values,
            grain,
            horizon,
            choice,
            drivers=matrix.drivers,
            first_period=matrix.first_period,
            country=country,
            province=province,
            families=np.unique([key[0] for key in matrix.keys], return_inverse=True)[1],
        )
        first = matrix.first_period + matrix.values.shape[1]
        days = grain.starts_of(np.arange(first, first + horizon)).astype(str).tolist()
        table = Table(
            matrix.dimensions, days, levels, groupings_of(arguments.by, matrix.dimensions)
        )
        _warn_of_gaps(batch)
        jobs = arguments.jobs or available_cores()
        work = partial(_forecast_rows, batch, _prepare(batch, jobs), table, matrix.keys)
        parts = in_chunks(work, len(batch), jobs)
        methods = _write(parts, table, len(batch), output)
    tally = ", ".join(f"{name} for {count:,}" for name, count in methods.most_common())
    _say(f"Forecast {len(batch):,} series, {days[0]} to {days[-1]}: {tally}.")


def _forecast_rows(
    batch: engine.Batch, preparation: engine.Preparation, table: Table, keys: list[Key], rows: range
) -> Part:
    return table.part(keys[rows.start : rows.stop], engine.forecast(batch.take(rows), preparation))


def _place(code: str) -> tuple[str, str]:
    country, _, province = code.strip().partition("-")
    if code and country.upper() not in country_codes():
        raise Refusal(
            "No holidays are known for --country %(code)s. Give a two-letter code, such as BR.",
            code=code,
        )
    known = {one.upper(): one for one in provinces_of(country.upper())}
    if province and province.upper() not in known:
        raise Refusal(
            "--country %(code)s names no known province. Choose from: %(names)s.",
            code=code,
            names=list(known.values()) or "–",
        )
    return country.upper(), known.get(province.upper(), "")


def _warn_of_gaps(batch: engine.Batch) -> None:
    if batch.calendar and batch.calendar.shortfall:
        _say(f"Warning: {batch.calendar.shortfall}")
    for name, values in batch.drivers.items():
        past, future = np.split(np.isnan(values), [-batch.horizon], axis=1)
        if count := np.count_nonzero(future.any(axis=1) & ~past.all(axis=1)):
            _say(f"Warning: {name} lacks future values for {count:,} series; they are forecast.")


def _prepare(batch: engine.Batch, jobs: int) -> engine.Preparation:
    # Numba loads a great many objects that live to the end; sweeping them only costs time.
    gc.disable()
    try:
        if engine.needs_compiling():
            _say("Compiling the forecasting methods. This happens once and can take a minute.")
            jobs = 1  # or two processes would compile the same
        return engine.prepare(batch, jobs)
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


def _write(parts: Iterator[Part], table: Table, count: int, output: TextIO) -> Counter[str]:
    """Returns how many series each method forecast."""
    output.write(table.header)
    output.flush()  # or forked workers would inherit it, and write it again
    methods: Counter[str] = Counter()
    groups: dict[tuple[int, Key], GroupSums] = {}
    fallbacks = 0
    for part in parts:
        output.write(part.text)
        methods += part.methods
        for key, sums in part.groups.items():
            groups[key] = groups[key] + sums if key in groups else sums
        for line in part.fallbacks[: max(_FALLBACKS_SHOWN - fallbacks, 0)]:
            _say(f"Warning: {line}")
        fallbacks += len(part.fallbacks)
        if sys.stderr.isatty() and not output.isatty():
            print(f"{methods.total():,} of {count:,} series", end="\r", file=sys.stderr)
    output.writelines(table.group_lines(key, groups[place, key]) for place, key in sorted(groups))
    if fallbacks > _FALLBACKS_SHOWN:
        _say(f"Warning: {fallbacks - _FALLBACKS_SHOWN:,} more series fell back.")
    return methods


def _say(line: str) -> None:
    print(line, file=sys.stderr)
