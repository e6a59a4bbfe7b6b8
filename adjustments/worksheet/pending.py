"""Edits as the page's script holds them, and what the page says about them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from adjustments.worksheet.address import periods_from, scope_from
from adjustments.worksheet.edits import ACTIONS, MOST_EDITS, Edit, Kind, read_entry
from adjustments.worksheet.table import Table
from planning.catalogue.scope import Scope
from planning.portfolios.slices import Measure, relative
from planning.text import Message, Refusal
from planning.web.dates import format_span

_LONGEST_COLUMN, _LISTED = 366, 100
_ACTIONS = {
    Kind.CLEAR: _("Take back"),
    Kind.LOCK: _("Lock"),
    Kind.UNLOCK: _("Unlock"),
    Kind.NO_CHANGE: _("No change"),
}


def edits_from(sent: Any) -> list[Edit]:
    """Each has `row`, `column`, `money`, `seen`, and either `text` or the `kind` of an action."""
    if isinstance(sent, list) and len(sent) > MOST_EDITS:
        raise Refusal("At most %(most)s changes can be saved at once.", most=MOST_EDITS)
    try:
        return [_edit(one) for one in sent]
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        raise Refusal("These changes could not be read. Discard them, and type again.") from None


def place_from(sent: dict[str, Any]) -> tuple[Scope, range]:
    periods = periods_from(str(sent.get("column")))
    if not 0 < len(periods) <= _LONGEST_COLUMN:
        raise Refusal("These changes could not be read. Discard them, and type again.")
    return scope_from(str(sent.get("row"))), periods


def summary_of(table: Table, edits: Sequence[Edit]) -> dict[str, Any]:
    """For `pending.html`."""
    if not edits:
        return {}
    sheet, preview = table.sheet, table.preview
    entries = []
    troubled = {*preview.faults, *preview.clashes}
    order = sorted(range(len(edits)), key=lambda at: at not in troubled)
    for at in order[:_LISTED]:
        edit = edits[at]
        rows = sheet.rows(edit.scope)
        entries.append(
            {
                "at": at,
                "edit": edit,
                "text": _ACTIONS.get(edit.kind) or edit.text.removeprefix("="),
                "place": sheet.index.label(edit.scope) if len(rows) else "?",
                "span": format_span(sheet.portfolio.grain, edit.periods[0], edit.periods[-1]),
                "fault": preview.faults.get(at),
                "clash": preview.clashes.get(at),
                "is_addable": edit.in_money or sheet.index.unit(rows) is not None,
            }
        )
    notes: dict[str, str] = {}
    for at, note in reversed(list(preview.notes.items())[-_LISTED:]):
        notes.setdefault(str(note), sheet.index.label(edits[at].scope))
    saved, pending = (
        float(table.totals(sheet.worth(one.values, table.in_money))[0])
        for one in (sheet.saved, preview)
    )
    has_total = table.is_addable(0) and not math.isnan(pending - saved)
    measure = Measure(None if table.in_money else table.units[0] or "", sheet.prices.currency)
    difference = f"{measure.format(pending - saved, signed=True)} {measure.unit or ''}"
    return {
        "count": len(edits),
        "name": table.rows[0].name,
        "difference": difference if has_total else None,
        "change": relative(pending, saved),
        "entries": entries,
        "troubles": [one for one in entries if one["fault"] or one["clash"]],
        "fault_count": len(preview.faults),
        "clash_count": len(preview.clashes),
        "notes": list(notes.items())[:2],
        "hints": preview.hints[:2],
    }


def _edit(sent: dict[str, Any]) -> Edit:
    seen = math.nan if sent["seen"] is None else float(sent["seen"])
    text = str(sent.get("text", ""))[:80]
    edit = Edit(*place_from(sent), Kind.NUMBER, 0, bool(sent.get("money")), seen, text)
    if sent.get("filtered"):
        partial = Message("This row is filtered. Type on the rows under it, or clear the filters.")
        return replace(edit, fault=partial)
    if sent.get("kind") in ACTIONS:
        return replace(edit, kind=Kind(sent["kind"]))
    try:
        kind, value = read_entry(text)
    except Refusal as refusal:
        return replace(edit, fault=refusal.message)
    return replace(edit, kind=kind, value=value)
