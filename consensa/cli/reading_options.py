"""The reading options that `preview`, `forecast` and `score` share."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields as dataclass_fields

from planning.periods import Grain
from planning.reading import (
    BadRow,
    BadRows,
    Field,
    History,
    Layout,
    Question,
    ReadingOptions,
    RowsQuestion,
    Source,
    Spread,
    Table,
    Treatment,
    WeekOne,
    read_history,
    read_table,
)
from planning.reading.findings import LARGE_SHARE
from planning.reading.options import ROLES
from planning.text import Refusal

_BAD_ROWS_SHOWN = 20
_ROLE_HELP = {
    "customer": "keep customers apart; without it they are summed",
    "revenue": "read the revenue beside the quantity",
    "price": "read the revenue as this unit price times the quantity",
}
_FLAGS = {"drivers": "driver", "sheets": "sheet"}


def add_format_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, XLSX, XLS or ODS; - for stdin")
    add = parser.add_argument_group("how the file is written").add_argument
    add("--sheet", dest="sheets", action="append", metavar="NAME", help="repeat for several")
    add("--decimal", choices=[",", "."], metavar=",|.", help="the decimal mark")
    for order, day in (("day-first", "3 April"), ("month-first", "4 March")):
        add(
            f"--{order}",
            dest="date_order",
            action="store_const",
            const=order,
            help=f"03/04 is {day}",
        )
    add("--encoding", metavar="NAME", help="when it is not Unicode or Windows-1252")
    add("--fiscal-start", metavar="YYYY-MM", help="when the file's first fiscal year begins")
    add("--week-one", choices=[one.value for one in WeekOne], help="the day that week 1 holds")
    add("--leave-out", action="append", metavar="NAME", help="leave out the rows with this value")
    add("--keep-totals", action="store_true", help="read a product or site called Total as sales")
    add("--skip-bad-rows", action="store_true", help="list unreadable rows and go on without them")


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    add_format_arguments(parser)
    add = parser.add_argument_group(
        "what the columns hold",
        'Give a header or a number. Repeat an option to join columns with " / "; give "" for none.',
    ).add_argument
    for role in ROLES:
        add(f"--{role}", action="append", metavar="COL", help=_ROLE_HELP.get(role))
    add("--grain", choices=[grain.value for grain in Grain], help="sum to this grain")
    add("--layout", choices=[layout.value for layout in Layout])
    add = parser.add_argument_group(
        "what the rows mean", "A NAME is a cell's text, or COL=TEXT for one column only."
    ).add_argument
    add("--keep", action="append", metavar="NAME", help="add up the rows with this value")
    add("--subtract", action="append", metavar="NAME", help="take them off, as returns")
    add("--count-rows", action="store_true", help="each row is one unit")
    add("--negate", action=argparse.BooleanOptionalAction, help="sales are written as negatives")
    add(
        "--spread",
        choices=[how.value for how in Spread],
        help="dates that are weeks apart start their periods, end them, or are single days",
    )


def read_history_from(arguments: argparse.Namespace, *, only_shown: bool = False) -> History:
    with _naming_flags(arguments):
        history = read_history(_source(arguments), _options(arguments), name=arguments.file)
        if not only_shown:
            history.check_signs()
    grain, rows = history.grain, "row" if history.rows_read == 1 else "rows"
    _say(
        f"Read {history.rows_read:,} {rows}: {history.series_count:,} series by {grain}, "
        f"{grain.start_of(history.first_period)} to {grain.start_of(history.last_period)}, "
        f"total {history.total:,.2f}."
    )
    _report(history)
    return history


def read_table_from(arguments: argparse.Namespace, fields: Sequence[Field]) -> Table:
    with _naming_flags(arguments):
        table = read_table(_source(arguments), fields, _options(arguments), name=arguments.file)
    _report(table)
    return table


def _source(arguments: argparse.Namespace) -> Source:
    return sys.stdin.buffer if arguments.file == "-" else str(arguments.file)


def _options(arguments: argparse.Namespace) -> ReadingOptions:
    names = [option.name for option in dataclass_fields(ReadingOptions)]
    treat = {
        entry: how
        for how in (Treatment.KEEP, Treatment.SUBTRACT)
        for entry in getattr(arguments, how, None) or ()
    }
    given = {name: getattr(arguments, name, None) for name in names}
    return ReadingOptions.from_json({**given, "treat": treat})


def _say(line: object) -> None:
    print(line, file=sys.stderr)


def _report(result: History | Table) -> None:
    for note in result.notes:
        _say(note)
    advice = {doubt.message: f" {_see(doubt.option)}" for doubt in result.doubts}
    for warning in result.warnings:
        _say(f"Warning: {warning}{advice.get(warning, '')}")
    for line in _listed(result.bad_rows, result.bad_row_count):
        _say(line)


def _listed(rows: Sequence[BadRow], count: int) -> list[str]:
    lines = [f"  {row.message}" for row in rows[:_BAD_ROWS_SHOWN]]
    return lines + [f"  and {count - len(lines):,} more"] * (count > len(lines))


@contextmanager
def _naming_flags(arguments: argparse.Namespace) -> Iterator[None]:
    """Adds to a refusal what to type next."""
    try:
        yield
    except Refusal as refusal:
        lines = [str(refusal), *_advice(refusal, arguments)]
        raise Refusal("%(cause)s", cause="\n".join(lines)) from None


def _advice(refusal: Refusal, arguments: argparse.Namespace) -> list[str]:
    if isinstance(refusal, BadRows):
        others = _listed(refusal.rows[1:], refusal.count - 1)
        if refusal.count > 1 and refusal.share > LARGE_SHARE:
            return [
                *others,
                f"That is {refusal.share:.0%} of the rows, which --skip-bad-rows would lose. "
                "Check that each column has the right role, or mend the file.",
            ]
        return [*others, "Mend the file, or pass --skip-bad-rows to go on without them."]
    if isinstance(refusal, RowsQuestion):
        apart = f'Or keep them apart, by giving "{refusal.column}" to --site or --customer.'
        return [*_flags(refusal), apart]
    if not hasattr(arguments, refusal.field or ""):
        return [f"Head that column “{refusal.field}”."] if isinstance(refusal, Question) else []
    if isinstance(refusal, Question):
        return _flags(refusal)
    return [_see(str(refusal.field))]


def _see(option: str) -> str:
    return f"See --{_FLAGS.get(option, option.replace('_', '-'))}."


def _flags(question: Question) -> list[str]:
    return ["Pass one of:"] + [
        f"  {choice.flag}" + (f"  ({choice.label})" if choice.label != choice.value else "")
        for choice in question.choices
    ]
