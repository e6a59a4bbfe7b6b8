"""`consensa score`: the feedback report on a file of past forecasts."""

import argparse
import io
import json
import sys
from collections.abc import Iterator, Mapping

from adjustments.track_record.statistics import wording
from adjustments.track_record.statistics.cases import Figures
from adjustments.track_record.statistics.file_rows import FIELDS
from adjustments.track_record.statistics.spreadsheet import published, score_table
from consensa.cli.reading_options import add_format_arguments, read_table_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Columns: product, period, baseline, forecast and actual; "
        "site, customer, expert, cycle, stock_out, pessimistic and optimistic if you have them."
    )
    add_format_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print every figure as JSON")


def run(arguments: argparse.Namespace) -> None:
    report, warnings = score_table(read_table_from(arguments, FIELDS))
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    if arguments.json:
        print(json.dumps(published(report), indent=2, ensure_ascii=False, allow_nan=False))
    else:
        print("\n".join(_lines(report)))


def _lines(report: Figures) -> Iterator[str]:
    overall = report["overall"]
    yield from _story("Overall", overall)
    for name, own in report["by_expert"].items():
        yield from _story(name, own)
    tables = {
        "": {"Overall": overall},
        "Expert": report["by_expert"],
        "Product": report["by_product"],
        "Direction": {row["key"]: row for row in overall["by"]["direction"]},
        "Size": {row["key"]: row for row in overall["by"]["size"]},
    }
    for heading, entries in tables.items():
        if entries:
            yield from _table(heading, entries)
    counts = (f"{name.replace('_', ' ')} {count:,}" for name, count in overall["verdicts"].items())
    yield f"Adjustments: {', '.join(counts)}."
    yield "AvgRelMAE is the forecast's error over the baseline's; below 1, adjusting helped."
    if overall["stock_outs"]:
        yield f"Stock-outs, left out of the errors: {overall['stock_outs']:,}."
    if overall["zero_actuals"]:
        yield f"Cases with a zero actual, left out of MAPE: {overall['zero_actuals']:,}."
    if overall["series_left_out"]:
        yield f"Series with no error, left out of AvgRelMAE: {overall['series_left_out']:,}."


def _story(name: str, entry: Figures) -> Iterator[str]:
    verdict = wording.verdict_on(entry)
    yield name
    yield f"  Did judgment help? {verdict.answer} {verdict.sentence}"
    for test in wording.named(entry["tests"]):
        yield f"  {wording.BIAS_NAMES[test['bias']]}. {wording.finding(test)}"
        yield f"    {wording.evidence(test)}"
        yield f"    Try this: {wording.ADVICE[test['bias']]}"
    if not entry["biases"]:
        yield f"  {wording.no_habit(entry['tests'])}"
    yield ""


def _table(heading: str, entries: Mapping[str, Figures]) -> Iterator[str]:
    rows = [[heading, "Cases", "MAPE baseline", "MAPE forecast", "AvgRelMAE"]]
    for name, entry in entries.items():
        mapes = (_shown(entry[key], ".1%") for key in ("mape_baseline", "mape_forecast"))
        rows.append([name, f"{entry['cases']:,}", *mapes, _shown(entry["avg_rel_mae"], ".3f")])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        numbers = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
        yield "  ".join([name.ljust(widths[0]), *numbers])
    yield ""


def _shown(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)
