from typing import Any

from django.contrib import messages
from django.db.models import Count, Min
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from planning.accounts.roles import Role
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.cleaning.bulk import mark_or_queue
from planning.cleaning.events import KINDS, undo_event
from planning.cleaning.forms import EventForm, choices, ticked
from planning.cleaning.models import Cause, Event
from planning.cleaning.offers import decline_offer, find_offer, open_offers
from planning.history.models import Actuals
from planning.jobs.models import Job
from planning.portfolios.access import READERS
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.text import Refusal
from planning.web.dates import format_span
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request, refusals_on, roles

_OFFERS_SHOWN = 8


@roles(*READERS)
def marked(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    if request.method == "POST":
        request.user.require(Role.PLANNER)
        with refusals_on(request):
            if source := request.POST.get("decline"):
                decline_offer(actor=request.user, portfolio=portfolio, source=source)
            for event in portfolio.past_events.filter(pk__in=ticked(request.POST, "undo")):
                undo_event(actor=request.user, event=event)
                messages.success(request, _("“%(name)s” was undone.") % {"name": event.name})
        return redirect(request.get_full_path())
    index = index_of(portfolio)
    # Factors tell what experts foresaw, which only planners need here.
    offers = open_offers(portfolio) if request.user.has_role(Role.PLANNER) else []
    shown = [
        (
            one,
            index.label(one.scope),
            format_span(portfolio.grain, one.first_period, one.last_period),
        )
        for one in offers[:_OFFERS_SHOWN]
    ]
    context = {"portfolio": portfolio, "offers": shown, "more_offers": len(offers) - len(shown)}
    return _listing(request, portfolio).respond("planning/cleaning/events.html", context)


def _listing(request: Request, portfolio: Portfolio) -> Listing:
    corrections = reverse("cleaning:corrections", args=[portfolio.pk])

    def span(event: Event) -> str:
        periods = format_span(portfolio.grain, event.first_period, event.last_period)
        return _("%(periods)s, and every year") % {"periods": periods} if event.yearly else periods

    def treatment(event: Event) -> str:
        return _("Measured") if event.kind == Cause.RECURRING else event.get_treatment_display()

    def undo(event: Event) -> str:
        button = '<button class="small" form="answers" name="undo" value="{}">{}</button>'
        return format_html(button, event.pk, _("Undo"))

    columns = [
        Column("name", _("Name"), link=lambda e: f"{corrections}?{urlencode({'q': e.name})}"),
        Column("kind", _("Kind"), value=Event.get_kind_display),
        Column("scope_label", _("Scope"), sortable=False),
        Column("first_period", _("Periods"), value=span),
        Column("treatment", _("Treatment"), value=treatment),
        Column("corrected", _("Corrections"), "number"),
        Column("author__username", _("Author"), value=lambda event: str(event.author)),
    ]
    if request.user.has_role(Role.PLANNER) and "export" not in request.GET:
        columns.append(Column("pk", _("Action"), value=undo, sortable=False))
    events = portfolio.past_events.select_related("author", *LEVELS)
    return Listing(
        request,
        events.annotate(corrected=Count("corrections")).order_by("-first_period", "-pk"),
        columns,
        name=f"{portfolio} {_('Stock-outs and events')}",
        search=["name"],
        filters=[Filter("kind", _("Kind"), choices(KINDS))],
        empty=_("Nothing is marked. Mark a stock-out, a strike or a yearly festival."),
    )


@roles(Role.PLANNER)
def mark(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    periods = _periods(portfolio)
    scope, initial = _starting_point(request, portfolio)
    form = EventForm(
        request.POST or None,
        index=index_of(portfolio),
        scope=scope,
        grain=portfolio.grain,
        periods=periods,
        initial=initial,
    )
    if form.is_valid():
        facts = ("kind", "name", "first_period", "last_period", "treatment", "source", "yearly")
        asked = {fact: form.cleaned_data[fact] for fact in facts}
        with refusals_on(form):
            done = mark_or_queue(actor=request.user, portfolio=portfolio, scope=form.scope, **asked)
            if isinstance(done, Job):
                return redirect(done)
            if done.kind == Cause.RECURRING:
                messages.success(request, _("Saved. It takes effect with the next run."))
            else:
                messages.success(request, _("Marked. The next run will not learn from it."))
            return redirect("cleaning:events", portfolio.pk)
    return render(request, "planning/cleaning/mark.html", {"portfolio": portfolio, "form": form})


def _periods(portfolio: Portfolio) -> range:
    """Those of history and, for recurring events, of the horizon or the next year."""
    first = Actuals.objects.filter(series__portfolio=portfolio).aggregate(at=Min("first_period"))
    if first["at"] is None or portfolio.last_period is None:
        raise Refusal("This portfolio has no sales yet. Import them first.")
    year = -portfolio.grain.year_before(0)
    return range(first["at"], portfolio.last_period + 1 + max(portfolio.horizon, year))


def _starting_point(request: Request, portfolio: Portfolio) -> tuple[Scope, dict[str, Any]]:
    if request.method == "GET" and (source := request.GET.get("source")):
        offer = find_offer(portfolio, source)
        return offer.scope, {**vars(offer), "kind": Cause.EVENT}
    period = request.GET.get("period", portfolio.last_period)
    return Scope.from_query(request.GET), {"first_period": period, "last_period": period}
