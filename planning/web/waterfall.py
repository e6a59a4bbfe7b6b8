"""A bridge between totals, drawn as bars by `web/waterfall.html`."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from planning.web.numbers import format_number, format_short

_MOST_STEPS_DRAWN = 10
_THINNEST_BAR = 0.5
_SHORT_FROM = 1e8  # Below it, the steps add up to the last digit.


@dataclass(frozen=True)
class Step:
    label: Any
    amount: float
    # For a total, the role that gives it its colour.
    role: str = ""


def waterfall(steps: list[Step]) -> dict[str, Any]:
    """It runs down the page, which leaves room for factors' names."""
    steps, spans, level = _shortened(steps), [], 0.0
    for step in steps:
        start, level = (None, step.amount) if step.role else (level, level + step.amount)
        spans.append((start, level))
    low, high = min(end for _start, end in spans), max(end for _start, end in spans)
    # Steps are small beside the totals, so the bars start near the lowest of them.
    origin = max(low - (high - low) / 2, min(low, 0)) if high - low > 1e-3 * high else min(low, 0)
    scale = 100 / (high - origin or 1)
    write = format_short if high >= _SHORT_FROM else format_number
    bars = []
    for step, (start, end) in zip(steps, spans, strict=True):
        left, right = sorted((origin if start is None else start, end))
        width = max((right - left) * scale, _THINNEST_BAR)
        x = min((left - origin) * scale, 100 - width)
        # Beside totals in the thousands, the decimals of a step mean nothing.
        amount = round(step.amount) if high >= 1000 else step.amount
        text = write(amount, signed=not step.role)
        bars.append({"step": step, "text": text, "x": round(x, 2), "width": round(width, 2)})
    return {"bars": bars, "is_cut": origin > 0}


def _shortened(steps: list[Step]) -> list[Step]:
    end = next(at for at, step in enumerate(steps) if at and step.role)
    judged = sorted(steps[1:end], key=lambda step: -abs(step.amount))
    if len(judged) <= _MOST_STEPS_DRAWN:
        return steps
    largest, others = judged[: _MOST_STEPS_DRAWN - 1], judged[_MOST_STEPS_DRAWN - 1 :]
    rest = Step(_("Smaller steps"), sum(step.amount for step in others))
    return [steps[0], *largest, rest, *steps[end:]]
