"""The requests that the worksheet's script makes."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any
from uuid import UUID

from django.core.exceptions import ObjectDoesNotExist
from django.http import JsonResponse
from django.shortcuts import get_object_or_404
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from adjustments.cycles.models import UNFINISHED
from adjustments.estimates.questions import is_answerable
from adjustments.meeting.decisions import undo_decision
from adjustments.meeting.forms import LONGEST_TEXT
from adjustments.meeting.inputs import HELD
from adjustments.meeting.notes import add_comment
from adjustments.meeting.views.room import item_address
from adjustments.worksheet.access import EVERYONE, WRITERS, sheet_for, worksheet_portfolios
from adjustments.worksheet.address import View, with_scope
from adjustments.worksheet.edits import Edit
from adjustments.worksheet.explanation import Explanation
from adjustments.worksheet.markup import Markup
from adjustments.worksheet.pending import edits_from, place_from, summary_of
from adjustments.worksheet.selection import Selection
from adjustments.worksheet.sheets.base import Sheet
from adjustments.worksheet.sheets.draft import DraftSheet
from adjustments.worksheet.sheets.expert import ExpertSheet
from adjustments.worksheet.table import Table
from adjustments.worksheet.workbook import read_workbook
from planning.portfolios.models import Portfolio
from planning.text import Refusal
from planning.web.limits import load_json
from planning.web.views import Request, roles

FOLDER = "adjustments/worksheet"
Answer = Callable[[Request, Sheet, dict[str, Any]], dict[str, Any]]


def scripted(answer: Answer) -> Callable[..., Any]:
    """The view is in the address, and the rest in a JSON body. A refusal is part of the answer."""

    @roles(*EVERYONE)
    @require_POST
    @wraps(answer)
    def respond(request: Request, portfolio_id: int) -> JsonResponse:
        portfolio = find_portfolio(request, portfolio_id)
        try:
            sheet = sheet_for(request.user, portfolio, request.GET)
            if sheet is None:
                raise Refusal("This worksheet is no longer open. What you typed is kept.")
            return JsonResponse(answer(request, sheet, _sent(request)))
        except Refusal as refusal:
            return JsonResponse({"refusal": str(refusal), "field": refusal.field})

    return respond


@scripted
def grid(request: Request, sheet: Sheet, sent: dict[str, Any]) -> dict[str, Any]:
    edits = edits_from(sent.get("edits", []))
    return grid_of(Table(sheet, View.from_query(request.GET), sheet.preview(edits)), edits)


@scripted
def cell(request: Request, sheet: Sheet, sent: dict[str, Any]) -> dict[str, Any]:
    scope, periods = place_from(sent)
    cycle = sheet.cycle if isinstance(sheet, DraftSheet) else None
    preview = sheet.preview(edits_from(sent.get("edits", [])))
    explanation = Explanation(
        Selection(sheet, View.from_query(request.GET), preview), scope, periods
    )
    if not len(explanation.part.all_rows):
        raise Refusal("There is no such row in your worksheet.")
    context = {
        "explanation": explanation,
        "part": explanation.part,
        "sheet": sheet,
        "sent": sent,
        "narrowed": with_scope(request.GET, scope),
        "may_decide": bool(cycle and sheet.open_periods and cycle.state in UNFINISHED),
        "item": item_address(cycle, scope, explanation.ahead)
        if cycle and cycle.state in HELD and explanation.ahead
        else None,
        "question": isinstance(sheet, ExpertSheet)
        and is_answerable(sheet.expert_round, scope)
        and reverse("estimates:direct", args=[sheet.expert_round.round.pk], query=scope.ids),
    }
    return {
        "panel": render_to_string(f"{FOLDER}/panel.html", context),
        "chart": explanation.chart().spec,
        "title": explanation.part.label,
    }


@scripted
def comment(request: Request, sheet: Sheet, sent: dict[str, Any]) -> dict[str, Any]:
    scope, periods = place_from(sent)
    if not isinstance(sheet, DraftSheet):
        raise Refusal("%(cause)s", cause=sheet.why_closed)
    text = _text(sent, "text")
    add_comment(actor=request.user, cycle=sheet.cycle, scope=scope, text=text, periods=periods)
    return {}


@roles(*WRITERS)
@scripted
def save(request: Request, sheet: Sheet, sent: dict[str, Any]) -> dict[str, Any]:
    edits = edits_from(sent.get("edits", []))
    options = {name: sent.get(name) for name in ("reopen", "this_cycle_only", "confirmed")}
    options["outside_reason"] = _text(sent, "outside_reason")
    return {"batch": sheet.save(edits, _text(sent, "reason"), options)}


@roles(*WRITERS)
@scripted
def undo(request: Request, sheet: Sheet, sent: dict[str, Any]) -> dict[str, Any]:
    """A whole save, or from the panel one decision."""
    try:
        if isinstance(sheet, DraftSheet) and "decision" in sent:
            decision = sheet.cycle.decisions.get(pk=int(sent["decision"]))
            undo_decision(actor=request.user, decision=decision)
        else:
            sheet.undo(UUID(str(sent.get("batch"))))
    except (ObjectDoesNotExist, TypeError, ValueError):
        raise Refusal("These changes were not saved in this cycle.") from None
    return {}


@roles(*WRITERS)
@scripted
def upload(request: Request, sheet: Sheet, sent: dict[str, Any]) -> dict[str, Any]:
    files = request.FILES.getlist("file")
    if not files:
        raise Refusal("Choose a workbook that was downloaded from this worksheet.")
    return {"edits": read_workbook(sheet, files[0])}


def find_portfolio(request: Request, portfolio_id: int) -> Portfolio:
    return get_object_or_404(worksheet_portfolios(request.user), pk=portfolio_id)


def _sent(request: Request) -> dict[str, Any]:
    if request.content_type != "application/json":
        return {}
    try:
        sent = load_json(request.body.decode())
    except ValueError:
        sent = None
    if not isinstance(sent, dict):
        raise Refusal("These changes could not be read. Discard them, and type again.")
    return sent


def _text(sent: dict[str, Any], name: str) -> str:
    text = str(sent.get(name) or "")
    if len(text) > LONGEST_TEXT:
        raise Refusal("Keep this under %(most)s characters.", on=name, most=LONGEST_TEXT)
    return text


def grid_of(table: Table, edits: Sequence[Edit]) -> dict[str, Any]:
    markup, summary = Markup(table, edits), summary_of(table, edits)
    notice = ""
    if not len(table.rows[0].series):
        notice = _("No series matches the search and the filters.")
    elif table.hierarchy.is_cut:
        notice = _("Some rows stay closed, since too many are open. Close others, or search.")
    return {
        "head": markup.head(),
        "rows": markup.rows(),
        "depth": table.hierarchy.depth,
        "money": table.in_money,
        "notice": notice,
        "pending": summary and render_to_string(f"{FOLDER}/pending.html", summary),
        "faults": list(table.preview.faults),
        # What each clashing cell holds now, which "keep mine" takes as seen.
        "clashes": {
            at: clash.now if clash.now == clash.now else None
            for at, clash in table.preview.clashes.items()
        },
    }
