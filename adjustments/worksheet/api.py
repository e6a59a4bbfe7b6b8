"""Any view of the worksheet, and a batch of changes saved as one."""

import math
from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status, views
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.worksheet import serializers
from adjustments.worksheet.access import EVERYONE, WRITERS, sheet_for, worksheet_portfolios
from adjustments.worksheet.address import View
from adjustments.worksheet.comparisons import comparisons_of
from adjustments.worksheet.edits import Edit, Kind, Preview, RefusedEdits
from adjustments.worksheet.sheets.base import Sheet
from adjustments.worksheet.table import MOST_CELLS_IN_A_FILE, Table
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.catalogue.serializers import SCOPE_PARAMETERS
from planning.portfolios.parameters import period_starting
from planning.text import Refusal
from planning.web.errors import status_of
from planning.web.rest import caller
from planning.web.serializers import parsed

_SHEET = [
    OpenApiParameter("as", description="`expert`: your own forecast, if you hold other roles too."),
    *(
        OpenApiParameter(name, int, description="In place of the current cycle.")
        for name in ("cycle", "round", "plan", "run")
    ),
]
_VIEW = [
    *_SHEET,
    *SCOPE_PARAMETERS,
    OpenApiParameter("rows", description="The levels in order, such as `family,product,site`."),
    OpenApiParameter("depth", int, description="How many levels are open."),
    OpenApiParameter("open", description="The keys of further rows to open."),
    OpenApiParameter("by", description="month, quarter or year."),
    OpenApiParameter("in", description="money, or unit:kg."),
    OpenApiParameter("lines", description="Such as `baseline,last_year`."),
    OpenApiParameter("show", description="The keys of the rows that have lines, or `every`."),
    OpenApiParameter("past", int, description="How many columns of actuals."),
    OpenApiParameter("year", int, description="The fiscal year, by the year in which it begins."),
    OpenApiParameter("q", description="Words in the names or codes."),
    OpenApiParameter("abc", description="A, B or C."),
    OpenApiParameter("only", description="alert, changed or both."),
    OpenApiParameter("sort", description="size or change."),
]
_REFUSED = dict.fromkeys((400, 409), serializers.RefusedChangesSerializer)


class WorksheetView(views.APIView):
    roles = EVERYONE

    @extend_schema(parameters=_VIEW, responses=serializers.WorksheetSerializer)
    def get(self, request: Request, portfolio_id: int) -> Response:
        """The view that the same query gives on the worksheet's page."""
        sheet = _sheet(request, portfolio_id)
        return Response(_described(request, sheet, sheet.saved))


class PreviewView(views.APIView):
    roles = EVERYONE

    @extend_schema(
        parameters=_VIEW,
        request=serializers.ChangesSerializer,
        responses=serializers.WorksheetSerializer,
    )
    def post(self, request: Request, portfolio_id: int) -> Response:
        """The view as these changes would leave it, with remarks on them. Nothing is saved."""
        sheet = _sheet(request, portfolio_id)
        edits = _edits(sheet, parsed(serializers.ChangesSerializer, request))
        return Response(_described(request, sheet, sheet.preview(edits)))


class SaveView(views.APIView):
    roles = WRITERS

    @extend_schema(
        parameters=_SHEET,
        request=serializers.SaveChangesSerializer,
        responses={201: serializers.BatchSerializer, **_REFUSED},
    )
    def post(self, request: Request, portfolio_id: int) -> Response:
        """Save all the changes or none: as decisions or, for an expert, as estimates."""
        sheet = _sheet(request, portfolio_id)
        given = parsed(serializers.SaveChangesSerializer, request)
        try:
            batch = sheet.save(_edits(sheet, given), given["reason"], given)
        except RefusedEdits as refusal:
            answer = {"detail": str(refusal), "field": refusal.field}
            return Response(answer | {"remarks": _remarks(refusal.preview)}, status_of(refusal))
        return Response({"batch": batch}, status.HTTP_201_CREATED)


class UndoView(views.APIView):
    roles = WRITERS

    @extend_schema(
        parameters=_SHEET, request=serializers.UndoBatchSerializer, responses={204: None}
    )
    def post(self, request: Request, portfolio_id: int) -> Response:
        sheet = _sheet(request, portfolio_id)
        sheet.undo(parsed(serializers.UndoBatchSerializer, request)["batch"])
        return Response(status=status.HTTP_204_NO_CONTENT)


def _sheet(request: Request, portfolio_id: int) -> Sheet:
    user = caller(request)
    portfolio = get_object_or_404(worksheet_portfolios(user), pk=portfolio_id)
    if sheet := sheet_for(user, portfolio, request.query_params):
        return sheet
    raise Http404


def _edits(sheet: Sheet, given: dict[str, Any]) -> list[Edit]:
    edits = []
    for one in given["changes"]:
        first = period_starting(sheet.portfolio, one["first_period"], "first_period")
        last_day = one.get("last_period", one["first_period"])
        last = period_starting(sheet.portfolio, last_day, "last_period")
        if last < first:
            raise Refusal("The last period comes before the first.", on="last_period")
        seen = math.nan if one.get("seen", 0) is None else one.get("seen")
        scope = Scope(**{level: one.get(level) for level in LEVELS})
        terms = Kind(one["kind"]), one.get("value", 0), one["in_money"], seen
        edits.append(Edit(scope, range(first, last + 1), *terms))
    return edits


def _described(request: Request, sheet: Sheet, preview: Preview) -> dict[str, Any]:
    table = Table(sheet, View.from_query(request.query_params), preview, MOST_CELLS_IN_A_FILE)
    start_of, comparisons = sheet.portfolio.grain.start_of, comparisons_of(table)
    lines = {name: table.line(name) for name in table.lines}

    def numbers(at: int, values: Any) -> list[float | None]:
        return [_number(one) if table.is_addable(at) else None for one in values]

    return {
        "sheet": sheet.kind,
        "cycle": sheet.cycle and sheet.cycle.pk,
        "measure": table.selection.measure,
        "currency": sheet.prices.currency,
        "columns": [
            {
                "label": one.label,
                "first_period": start_of(one.periods[0]),
                "last_period": start_of(one.periods[-1]),
                "is_open": table.is_open(one),
                "is_short": one.is_short,
            }
            for one in table.columns
        ],
        "rows": [
            {
                "key": row.key,
                "scope": row.scope.ids,
                "name": row.name,
                "depth": row.depth,
                "unit": None if table.in_money else table.units[at],
                "series": len(row.series),
                "unpriced": table.unpriced[at],
                "is_filtered": row.is_filtered,
                "can_open": bool(row.levels),
                "values": numbers(at, table.values[at].tolist()),
                "marks": {
                    name: one[at].tolist() for name, one in table.marks.items() if one[at].any()
                },
                "lines": {
                    name: numbers(at, one[at].tolist())
                    for name, one in lines.items()
                    if table.is_detailed(row)
                },
                "comparisons": {one.name: _number(one.values[at]) for one in comparisons},
            }
            for at, row in enumerate(table.rows)
        ],
        "is_cut": table.is_cut,
        "remarks": _remarks(preview),
    }


def _remarks(preview: Preview) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = [
        {"change": at, "kind": kind, "detail": str(message)}
        for kind, messages in (("fault", preview.faults), ("note", preview.notes))
        for at, message in messages.items()
    ]
    found += [
        {"change": at, "kind": "conflict", "detail": one.who, "now": _number(one.now)}
        for at, one in preview.clashes.items()
    ]
    return sorted(found, key=lambda one: one["change"])


def _number(value: float) -> float | None:
    return float(f"{value:.13g}") if math.isfinite(value) else None


_BASE = "portfolios/<int:portfolio_id>/worksheet/"
urlpatterns = [
    path(_BASE, WorksheetView.as_view(), name="worksheet"),
    path(f"{_BASE}preview/", PreviewView.as_view(), name="worksheet-preview"),
    path(f"{_BASE}changes/", SaveView.as_view(), name="worksheet-changes"),
    path(f"{_BASE}undo/", UndoView.as_view(), name="worksheet-undo"),
]
