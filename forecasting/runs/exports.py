"""A run's numbers as rows, with the columns that `consensa forecast` prints."""

import csv
import io
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np
from django.http.response import HttpResponseBase
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from forecasting.engine import BANDS
from forecasting.engine.quantiles import column_name, parse_levels
from forecasting.runs.models import Run
from forecasting.runs.selectors import bands_of, baseline_of, quantiles_of
from planning.arrays import Ints
from planning.escaping import escape
from planning.portfolios.index import index_of
from planning.text import Refusal
from planning.web.spreadsheets import Sheet, csv_stream, xlsx_download

_COLUMNS = ["period", "forecast", *BANDS, "method"]
_MOST_WORKBOOK_ROWS = 100_000
_BLOCK = 1000


def levels_in(query: Mapping[str, Any]) -> list[float]:
    return parse_levels(query["quantiles"]) if query.get("quantiles") else []


def download(run: Run, rows: Ints, kind: str, query: Mapping[str, Any]) -> HttpResponseBase:
    levels = levels_in(query)
    name = f"{run.portfolio.name} baseline {run.pk}"
    if kind == "xlsx":
        if len(rows) * run.horizon > _MOST_WORKBOOK_ROWS:
            raise Refusal("This is too large for a workbook. Download it as CSV.")
        return xlsx_download(
            name,
            [Sheet(_("Baseline"), _workbook_header(run, levels), _lines(run, rows, levels, str))],
        )
    return csv_stream(name, _csv_blocks(run, rows, levels))


def _header(run: Run, levels: list[float]) -> list[str]:
    return [*run.portfolio.dimension_names, *_COLUMNS, *map(column_name, levels)]


def _workbook_header(run: Run, levels: list[float]) -> list[str]:
    """In the reader's language. In English it is the CSV's."""
    if get_language().startswith("en"):
        return _header(run, levels)
    limits = [
        text % {"level": level}
        for level in (80, 95)
        for text in (_("Lower limit, %(level)s%%"), _("Upper limit, %(level)s%%"))
    ]
    names = [*(str(one.label) for one in run.portfolio.dimensions), _("Period"), _("Baseline")]
    return [*names, *limits, _("Method"), *map(column_name, levels)]


def _csv_blocks(run: Run, rows: Ints, levels: list[float]) -> Iterator[str]:
    lines, block = _lines(run, rows, levels, escape), [_header(run, levels)]
    while block:
        text = io.StringIO()
        csv.writer(text).writerows(block)
        yield text.getvalue()
        block = list(islice(lines, _BLOCK))


def _lines(
    run: Run, rows: Ints, levels: list[float], as_text: Callable[[str], str]
) -> Iterator[list[Any]]:
    baseline = baseline_of(run)
    index = index_of(run.portfolio).take(baseline.series_ids)
    days = [run.portfolio.grain.start_of(period) for period in run.periods]
    for start in range(0, len(rows), _BLOCK):
        block = rows[start : start + _BLOCK]
        figures = np.concatenate(
            [baseline.mean[block, None], bands_of(run, block), quantiles_of(run, block, levels)],
            axis=1,
        )
        for row, by_period in zip(block, figures.round(6).swapaxes(1, 2).tolist(), strict=True):
            codes = [as_text(code) for code in index.codes(row).values()]
            for day, numbers in zip(days, by_period, strict=True):
                yield [*codes, day, *numbers[:5], str(baseline.methods[row]), *numbers[5:]]
