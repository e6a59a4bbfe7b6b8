"""What the pages of all studies share: asking for one, waiting for it, and showing it."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from django.http import HttpResponse
from django.shortcuts import redirect, render

from forecasting.runs.slices import RunSlice
from forecasting.studies.services import start_study, study_of
from planning.arrays import Floats
from planning.web.numbers import format_number
from planning.web.views import Request

Findings = dict[str, Any]


def study_page(
    request: Request,
    part: RunSlice,
    kind: str,
    template: str,
    show: Callable[[Findings], dict[str, Any]],
    methods: Sequence[str] = (),
) -> HttpResponse:
    """A page without its findings posts to itself to ask for them, then polls."""
    if not len(part.rows):
        return redirect(part.path("series:page"))
    if request.method == "POST":
        start_study(actor=request.user, part=part, kind=kind, methods=methods)
        return redirect(request.get_full_path())
    study = study_of(part, kind, methods)
    context = part.context(study=study)
    if study and study.findings and np.isfinite(numbers(study.findings["history"])).any():
        context |= {"has_sales": True, **show(study.findings)}
    return render(request, template, context)


def numbers(stored: Sequence[float | None]) -> Floats:
    return np.array(stored, dtype=float)


def format_p(p_value: float | None) -> str:
    if p_value is not None and p_value < 0.001:
        return f"< {format_number(0.001, 3)}"
    return format_number(p_value, 3)


def periods_of(findings: Findings, more: int = 0) -> range:
    first = findings["first_period"]
    return range(first, first + len(findings["history"]) + more)
