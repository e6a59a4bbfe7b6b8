from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from planning.accounts.roles import Role
from planning.classes.filters import class_filters
from planning.cleaning import outliers
from planning.cleaning.bulk import accept_or_queue
from planning.cleaning.forms import AcceptForm, RuleForm, ticked
from planning.cleaning.selectors import rule_of, uncorrected_outliers
from planning.cleaning.views.columns import cell_columns
from planning.jobs.models import Job
from planning.portfolios.access import READERS
from planning.portfolios.columns import (
    SERIES_RELATED,
    SERIES_SEARCHED,
)
from planning.portfolios.models import Portfolio
from planning.text import Refusal, counted
from planning.web.edits import edit_of
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request, refusals_on, roles


@roles(*READERS)
def waiting(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    kept = request.GET.get("show") == "kept"
    listing = _listing(request, portfolio, kept)
    form = AcceptForm(request.POST if request.POST.get("do") in ("accept", "all") else None)
    if request.method == "POST":
        request.user.require(Role.PLANNER)
        with refusals_on(form if form.is_bound else request):
            if not form.is_bound or form.is_valid():
                return _act(request, portfolio, listing, form)
    context = {
        "portfolio": portfolio,
        "form": form,
        "kept": kept,
        "rule": rule_of(portfolio),
        "job": outliers.searches_of(portfolio).filter(state__in=Job.ACTIVE).first(),
    }
    return listing.respond("planning/cleaning/outliers.html", context)


def _act(
    request: Request, portfolio: Portfolio, listing: Listing, form: AcceptForm
) -> HttpResponse:
    action, ids = request.POST.get("do"), ticked(request.POST, "ticked")
    if action == "search":
        outliers.queue_search(portfolio, request.user)
        return redirect(request.get_full_path())
    if action == "all":
        ids = list(listing.selected.values_list("pk", flat=True))
    elif not ids:
        raise Refusal("Tick at least one row first.")
    if form.is_bound:
        done = accept_or_queue(
            actor=request.user, portfolio=portfolio, outlier_ids=ids, **form.cleaned_data
        )
        if isinstance(done, Job):
            return redirect(done)
        news = counted("Corrected %(count)s outlier.", "Corrected %(count)s outliers.", done)
    else:
        count = outliers.keep_outliers(actor=request.user, portfolio=portfolio, outlier_ids=ids)
        news = counted("Kept %(count)s outlier as sold.", "Kept %(count)s outliers as sold.", count)
    messages.success(request, str(news))
    return redirect(request.get_full_path())


def _listing(request: Request, portfolio: Portfolio, kept: bool) -> Listing:
    found = uncorrected_outliers(portfolio).filter(kept=kept)
    direction = Filter(
        "direction",
        _("Direction"),
        [("gt", _("Above the limit")), ("lt", _("Below the limit"))],
        lambda rows, chosen: rows.filter(**{f"deviations__{chosen}": 0}),
    )
    columns = [
        *cell_columns(request, portfolio),
        Column("series__abc", _("ABC")),
        Column("actual", _("Actual"), "number"),
        Column("expected", _("Expected"), "number"),
        Column(
            "deviations",
            _("Deviations"),
            "change",
            value=lambda row: round(row.deviations, 1),
            hint=_("How many standard deviations the actual lies from what was expected."),
        ),
    ]
    return Listing(
        request,
        found.select_related(*SERIES_RELATED),
        columns,
        name=f"{portfolio} {_('Outliers')}",
        search=SERIES_SEARCHED,
        filters=[direction, *class_filters("series__")],
        empty=_("No outlier was kept as sold.")
        if kept
        else _("No outlier is waiting. Each import is searched again."),
    )


@roles(Role.PLANNER)
def rule(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    stored = rule_of(portfolio)
    form = RuleForm(request.POST or None, initial=vars(stored))
    if form.is_valid():
        with edit_of(form, stored.version):
            outliers.set_rule(actor=request.user, portfolio=portfolio, **form.cleaned_data)
            return redirect("cleaning:outliers", portfolio.pk)
    return render(request, "planning/cleaning/rule.html", {"portfolio": portfolio, "form": form})
