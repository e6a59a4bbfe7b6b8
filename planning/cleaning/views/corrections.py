from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from planning.accounts.roles import Role
from planning.classes.filters import class_filters
from planning.cleaning.corrections import undo_corrections
from planning.cleaning.events import KINDS
from planning.cleaning.forms import choices, ticked
from planning.cleaning.models import Cause, Treatment
from planning.cleaning.selectors import corrected_actual, corrections_of
from planning.cleaning.views.columns import cell_columns
from planning.portfolios.access import READERS
from planning.portfolios.columns import (
    SERIES_RELATED,
    SERIES_SEARCHED,
)
from planning.portfolios.models import Portfolio
from planning.text import Refusal, counted
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request, refusals_on, roles


@roles(*READERS)
def made(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    listing = _listing(request, portfolio)
    if request.method != "POST":
        return listing.respond("planning/cleaning/corrections.html", {"portfolio": portfolio})
    request.user.require(Role.PLANNER)
    with refusals_on(request):
        ids = ticked(request.POST, "ticked")
        if request.POST.get("do") == "all":
            ids = list(listing.selected.exclude(cause__in=KINDS).values_list("pk", flat=True))
        elif not ids:
            raise Refusal("Tick at least one row first.")
        count = undo_corrections(actor=request.user, portfolio=portfolio, correction_ids=ids)
        news = counted("Undid %(count)s correction.", "Undid %(count)s corrections.", count)
        messages.success(request, str(news))
    return redirect(request.get_full_path())


def _listing(request: Request, portfolio: Portfolio) -> Listing:
    related = (*SERIES_RELATED, "series__actuals", "author")
    treatments, causes = dict(choices(Treatment)), dict(choices(Cause))
    columns = [
        *cell_columns(request, portfolio, lambda row: row.cause not in KINDS),
        Column("actual", _("Actual"), "number", value=corrected_actual, sortable=False),
        Column("quantity", _("Correction"), "number"),
        Column("treatment", _("Treatment"), value=lambda row: treatments.get(row.treatment)),
        Column("cause", _("Cause"), value=lambda row: causes.get(row.cause)),
        Column("reason", _("Reason")),
        Column("author__username", _("Author"), value=lambda row: str(row.author)),
        Column("created_at", _("Date"), "day"),
    ]
    return Listing(
        request,
        corrections_of(portfolio).select_related(*related),
        columns,
        name=f"{portfolio} {_('Corrections')}",
        search=[*SERIES_SEARCHED, "reason"],
        filters=[Filter("cause", _("Cause"), choices(Cause)), *class_filters("series__")],
        empty=_("Nothing is corrected. Start with the outliers, or mark a stock-out."),
    )
