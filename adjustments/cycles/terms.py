"""The terms on which a cycle asks for judgment."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from django.db.models import Q

from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.edits import require_positive, required_text
from adjustments.cycles.models import Cycle, JudgmentSettings, Selection, WeightScheme
from forecasting.runs.models import Run
from planning.arrays import pack
from planning.text import Message, Refusal
from planning.web.dates import format_period

INHERITED = ("weight_scheme", "is_blind", "asks_second", "limit_up", "limit_down", "classes")
TERMS = ("name", "first_open", "last_open", *INHERITED)
# Answers already given would mean something else if these changed.
FIXED_ONCE_ASKED = ("first_open", "last_open", "is_blind", "classes")
CLASS_FIELDS = ("abc", "xyz", "pattern")


def proposed_terms(run: Run, last: Cycle | None, settings: JudgmentSettings) -> dict[str, Any]:
    """The last cycle's terms moved on to this run, with the portfolio's limits if newer."""
    changed_at = settings.limits_changed_at
    limiting = last if last and not (changed_at and changed_at >= last.opened_at) else settings
    limits = {"limit_up": limiting.limit_up, "limit_down": limiting.limit_down}
    name = format_period(run.portfolio.grain, run.first_period)
    model = last or Cycle(first_period=0, first_open=0, last_open=run.horizon - 1)
    first, final = (
        run.periods[min(period - model.first_period, run.horizon - 1)]
        for period in (model.first_open, model.last_open)
    )
    inherited = {term: getattr(model, term) for term in INHERITED}
    return inherited | limits | {"name": name, "first_open": first, "last_open": final}


def tidy_terms(terms: Mapping[str, Any]) -> dict[str, Any]:
    if unknown := set(terms) - set(TERMS):
        raise TypeError(f"A cycle has no such terms: {sorted(unknown)}")
    tidy = dict(terms)
    if "classes" in tidy:
        tidy["classes"] = {name: sorted(some) for name, some in tidy["classes"].items() if some}
    return tidy


def apply_terms(cycle: Cycle, terms: Mapping[str, Any]) -> None:
    """Check the terms and save the cycle."""
    reselects = cycle.pk is None or terms.get("classes", cycle.classes) != cycle.classes
    for term, value in terms.items():
        setattr(cycle, term, value)
    cycle.name = required_text(cycle.name, Message("Give the cycle a name."), "name")
    for term in ("first_open", "last_open"):
        if getattr(cycle, term) not in cycle.periods:
            raise Refusal("The baseline does not reach this period.", on=term)
    if cycle.first_open > cycle.last_open:
        raise Refusal("The last period comes before the first.", on="last_open")
    if cycle.weight_scheme not in WeightScheme.values:
        raise Refusal("There is no such way of weighting.", on="weight_scheme")
    require_positive(cycle.limit_up, "limit_up")
    require_positive(cycle.limit_down, "limit_down")
    cycle.save()
    if cycle.classes and reselects:
        _select_series(cycle)


def _select_series(cycle: Cycle) -> None:
    if set(cycle.classes) - set(CLASS_FIELDS):
        raise Refusal("Series are chosen by %(names)s.", on="classes", names=CLASS_FIELDS)
    chosen = Q(*((f"{name}__in", some) for name, some in cycle.classes.items()))
    ids = list(cycle.portfolio.series.filter(chosen).values_list("pk", flat=True))
    series_ids = np.intersect1d(np.array(ids, dtype=np.int64), baseline_for(cycle).series_ids)
    if not len(series_ids):
        raise Refusal("No series is in all of the chosen classes.", on="classes")
    Selection(cycle=cycle, series_ids=pack({"series_ids": series_ids})).save()
