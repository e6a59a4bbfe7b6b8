"""What a run did at a part, in a planner's words."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from forecasting.engine import METHODS, Record
from forecasting.engine.measures import ratio
from forecasting.runs.selectors import baseline_of, method_label, record_of, usual_error_of
from forecasting.runs.slices import RunSlice
from forecasting.runs.sums import remembered
from planning.classes.models import PATTERN_NAMES
from planning.web.numbers import format_number


@dataclass(frozen=True)
class Mix:
    """The methods of a group's series, the commonest first, and their errors taken together."""

    methods: list[tuple[str, int]]
    fell_back: int
    error: float | None
    gain: float | None  # over the naive forecast


@remembered
def mix_of(part: RunSlice) -> Mix:
    assert part.run
    baseline, rows = baseline_of(part.run), part.run_rows
    names, counts = np.unique(baseline.methods[rows], return_counts=True)
    tested = rows[np.isfinite(baseline.mad[rows] + baseline.naive_mad[rows])]
    mad, naive_mad = baseline.mad[tested].sum(), baseline.naive_mad[tested].sum()
    weights = part.weights[baseline.rows_of(part.series_ids) >= 0, 0]
    level, missed = float(baseline.level[rows] @ weights), usual_error_of(part.run, rows, weights)
    error = baseline.wape[rows[0]] if len(rows) == 1 else ratio(missed, level)
    return Mix(
        [(str(names[at]), int(counts[at])) for at in np.argsort(-counts, kind="stable")],
        int(baseline.fell_back[rows].sum()),
        error if error is not None and np.isfinite(error) else None,
        1 - mad / naive_mad if naive_mad else None,
    )


def explain(part: RunSlice) -> dict[str, Any]:
    if part.run is None or not len(part.run_rows):
        return {}
    mix = mix_of(part)
    record = record_of(part.run, part.series_id) if part.series_id else None
    if record is None:
        methods = [(name, method_label(name), count) for name, count in mix.methods]
        return {"mix": mix, "methods": methods}
    method = METHODS.get(record.method)
    return {
        "mix": mix,
        "record": record,
        "method": method_label(record.method),
        "description": method.description if method and not method.is_policy else "",
        "pattern": PATTERN_NAMES.get(record.pattern, ""),
        "parameters": parameters_of(record),
        "members": [
            (method_label(name), weight)
            for name, weight in sorted(record.members.items(), key=lambda item: -item[1])
        ],
        "runners_up": [(method_label(name), mad) for name, mad in record.runners_up],
    }


def parameters_of(record: Record) -> list[tuple[Any, Any]]:
    """Those that a planner could fix, at the values that were used, and any R²."""
    shown: list[tuple[Any, Any]] = []
    for parameter in METHODS[record.method].parameters if record.method in METHODS else ():
        value = record.parameters.get(parameter.name)
        if isinstance(value, str):
            shown.append((parameter.label, parameter.choices.get(value, value)))
        elif value is not None:
            shown.append((parameter.label, "; ".join(map(format_number, np.atleast_1d(value)))))
    if record.parameters.get("r2") is not None:
        shown.append((_("R²"), format_number(record.parameters["r2"])))
    return shown
