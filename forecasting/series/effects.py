"""The effects that a series' baseline allows for, named and drawn."""

from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from forecasting.engine import Record
from forecasting.engine.results import UsedEffect
from forecasting.runs.models import Run
from forecasting.runs.sums import Summary
from planning.web.charts import Chart

_ROLES = [f"other{number}" for number in range(1, 7)]
_KINDS = {
    "calendar": gettext_lazy("Calendar"),
    "event": gettext_lazy("Recurring event"),
    "driver": gettext_lazy("Driver"),
    "launch": gettext_lazy("Launch"),
    "season": gettext_lazy("Season"),
}


@dataclass(frozen=True)
class EffectRow:
    """The period of the horizon that an effect moves most or, if there is none, of history."""

    name: str
    kind: Any
    period: int
    change: float
    is_past: bool


def describe_effects(record: Record, run: Run, summary: Summary, chart: Chart) -> dict[str, Any]:
    """Also marks, on the chart of sales and baseline, the periods that are set apart."""
    first, rows = run.first_period, []
    ahead = Chart.over_time(
        _("Effects on the baseline"), run.portfolio.grain, run.periods, percent=True, size="small"
    )
    for effect, role in zip(record.effects, cycle(_ROLES)):
        coming = {at: factor for at, factor in effect.factors.items() if at >= 0}
        at, factor = max((coming or effect.factors).items(), key=lambda one: abs(one[1] - 1))
        name = str(effect.name)
        rows.append(EffectRow(name, _KINDS[effect.kind], first + at, factor - 1, not coming))
        if coming:
            changes = [coming.get(lead, 1) - 1 for lead in range(run.horizon)]
            ahead.add(role, name, changes, kind="bar" if _is_dated(effect) else "line")
        if _is_dated(effect):
            _mark(chart, role, name, list(effect.factors), run, summary)
    _mark(chart, "alert", _("One-off"), [at for at, _usual in record.one_offs], run, summary)
    one_offs = [
        (first + at, summary.sold.window(first + at, 1)[0, 0], usual)
        for at, usual in record.one_offs
    ]
    return {"effects": rows, "effects_figure": ahead.traces and ahead, "one_offs": one_offs}


def _is_dated(effect: UsedEffect) -> bool:
    """Whether it comes now and then, so that the run kept its past occurrences."""
    return effect.kind == "event" or (
        effect.kind == "calendar" and sum(at < 0 for at in effect.factors) != 1
    )


def _mark(chart: Chart, role: str, name: str, leads: list[int], run: Run, summary: Summary) -> None:
    assert summary.mean is not None
    back = -min([0, *leads])
    drawn = np.append(summary.sold.window(run.first_period - back, back)[0], summary.mean)
    points = np.where(np.isin(np.arange(-back, run.horizon), leads), drawn, np.nan)
    chart.add(role, name, points, start=run.first_period - back, kind="points")
