"""The history of imports, and an import's bad rows."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from planning.imports import parts
from planning.imports.access import imports_for
from planning.imports.kinds import all_kinds, kinds_for
from planning.imports.models import Import
from planning.imports.staging import bad_rows_from
from planning.portfolios.access import READERS
from planning.portfolios.models import Portfolio
from planning.reading import BadRow
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request, roles


@roles(*READERS)
def import_list(request: Request, portfolio_id: int | None = None) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id) if portfolio_id is not None else None
    entries = imports_for(request.user).defer("reading", "preview")
    labels = {name: kind.label for name, kind in all_kinds().items()}
    columns = [
        Column("file_name", _("File"), link=Import.get_absolute_url),
        Column("kind", _("Holds"), value=lambda entry: labels.get(entry.kind, entry.kind)),
        *([] if portfolio else [Column("portfolio__name", _("Portfolio"))]),
        Column("state", _("State"), value=Import.get_state_display, badge=lambda entry: entry.tone),
        Column("summary", _("Result"), sortable=False),
        Column("author__username", _("By"), value=lambda entry: entry.author),
        Column("created_at", _("When"), "moment"),
    ]
    listing = Listing(
        request,
        entries.filter(portfolio=portfolio) if portfolio else entries,
        columns,
        "imports",
        search=["file_name"],
        filters=[
            Filter("kind", _("Holds"), list(labels.items())),
            Filter("state", _("State"), Import.State.choices),
        ],
        empty=_("Nothing has been imported yet. Start with a sales file."),
    )
    context = {
        "portfolio": portfolio,
        "frame": "web/portfolio_page.html" if portfolio else "base.html",
        "may_import": bool(kinds_for(request.user)),
    }
    return listing.respond("planning/imports/list.html", context)


@roles(*READERS)
def bad_rows(request: Request, import_id: int) -> HttpResponse:
    entry = get_object_or_404(imports_for(request.user), pk=import_id)
    rows = bad_rows_of(entry)
    columns = [
        *([Column("sheet", _("Sheet"))] if any(row.sheet for row in rows) else []),
        Column("row", _("Row")),
        Column("column", _("Column")),
        Column("value", _("Cell")),
        Column("cause", _("Cause"), sortable=False),
    ]
    empty = _("Every row could be read.")
    listing = Listing(
        request, rows, columns, "bad-rows", search=["column", "value", "cause"], empty=empty
    )
    return listing.respond("planning/imports/bad_rows.html", {"entry": entry, "kept": len(rows)})


def bad_rows_of(entry: Import) -> list[BadRow]:
    return bad_rows_from(parts.fetch(entry, parts.Purpose.BAD_ROWS))
