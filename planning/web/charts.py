"""Charts described by meaning. `static/js/charts.js` gives each role its colour and draws them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self

from planning.periods import Grain
from planning.web.dates import format_period
from planning.web.numbers import format_number, format_percent

Kind = Literal["line", "bar", "points", "band"]
Values = Iterable[float | None]


@dataclass
class Trace:
    kind: Kind
    role: str
    name: str
    values: list[float | None]
    upper: list[float | None] | None = None


@dataclass
class Chart:
    """`x` holds labels, or numbers for a scatter plot. `shown` limits the first view to the end.

    Roles: actual, corrected, naive, baseline, consensus, plan, previous, last_year, target,
    capacity, scenario, own, alert, limit, and other1 to other6.

    With a `focus`, only those roles are drawn until the reader asks for more. Their lines are
    labelled at their ends, and forecasts are joined to the last actual.
    """

    title: Any
    x: Sequence[Any]
    x_title: Any = ""
    y_title: Any = ""
    percent: bool = False
    shown: int | None = None
    size: Literal["small", "medium", "large"] = "medium"
    first_period: int = 0
    is_over_time: bool = False
    focus: Sequence[str] = ()
    traces: list[Trace] = field(default_factory=list)

    @classmethod
    def over_time(cls, title: Any, grain: Grain, periods: range, **options: Any) -> Self:
        labels = [format_period(grain, period) for period in periods]
        return cls(title, labels, first_period=periods.start, is_over_time=True, **options)

    def add(
        self, role: str, name: Any, values: Values, *, start: int | None = None, kind: Kind = "line"
    ) -> Self:
        """`start` is the period of the first value; what falls outside the axis is dropped."""
        placed = self._placed(values, start)
        if any(value is not None for value in placed) or role == "own":
            self.traces.append(Trace(kind, role, str(name), placed))
        return self

    def band(
        self, role: str, name: Any, lower: Values, upper: Values, *, start: int | None = None
    ) -> Self:
        ends = self._placed(lower, start), self._placed(upper, start)
        self.traces.append(Trace("band", role, str(name), *ends))
        return self

    @property
    def spec(self) -> dict[str, Any]:
        return {
            "x": [_plain(one) for one in self.x] if not self.is_scatter else _finite(self.x),
            "scatter": self.is_scatter,
            "xTitle": _plain(self.x_title),
            "yTitle": _plain(self.y_title),
            "percent": self.percent,
            "shown": self.shown if self.is_zoomed else None,
            "focus": list(self.focus),
            "traces": [vars(trace) | {"name": _plain(trace.name)} for trace in self.traces],
        }

    @property
    def is_scatter(self) -> bool:
        return len(self.x) > 0 and hasattr(self.x[0], "__float__")

    @property
    def is_zoomed(self) -> bool:
        return self.shown is not None and self.shown < len(self.x)

    @property
    def table(self) -> list[tuple[Any, ...]]:
        """Headings, and then rows that each begin with their own. Periods run across."""
        show = format_percent if self.percent else format_number
        rows: list[tuple[Any, ...]] = [(self.x_title, *(trace.name for trace in self.traces))]
        for at in range(len(self.x) - (self.shown or 0) if self.is_zoomed else 0, len(self.x)):
            cells = [
                " – ".join(show(one[at]) for one in (trace.values, trace.upper) if one is not None)
                if trace.values[at] is not None
                else ""
                for trace in self.traces
            ]
            rows.append((format_number(self.x[at]) if self.is_scatter else self.x[at], *cells))
        return list(zip(*rows, strict=True)) if self.is_over_time else rows

    def _placed(self, values: Values, start: int | None) -> list[float | None]:
        offset = 0 if start is None else start - self.first_period
        padded = [None] * max(offset, 0) + _finite(values)[max(-offset, 0) :]
        return (padded + [None] * len(self.x))[: len(self.x)]


def _finite(values: Values) -> list[float | None]:
    return [
        float(f"{value:.10g}") if value is not None and math.isfinite(value) else None
        for value in values
    ]


def _plain(text: Any) -> str:
    """Plotly reads tags in labels, so users' text is escaped. It decodes only these entities."""
    return str(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
