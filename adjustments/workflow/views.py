from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from adjustments.cycles.access import LEADERS, sees_names, visible_cycles
from adjustments.cycles.baseline import asked_series
from adjustments.cycles.models import Cycle
from adjustments.cycles.pages import find_cycle
from adjustments.cycles.selectors import cycle_under_way, has_meeting_begun, settings_of
from adjustments.cycles.terms import TERMS, proposed_terms
from adjustments.delphi.services import open_round
from adjustments.delphi.views import next_step
from adjustments.estimates.carrying import standing_round
from adjustments.estimates.models import Estimate
from adjustments.estimates.standing import submissions_of
from adjustments.factors.access import visible_factors
from adjustments.factors.models import Factor
from adjustments.meeting import returning
from adjustments.meeting.state import meeting_state_of
from adjustments.meeting.views.room import described
from adjustments.plans.access import DECIDERS
from adjustments.rounds.selectors import final_round
from adjustments.workflow import services
from adjustments.workflow.carrying import authors_of_standing_answers, lapses_in
from adjustments.workflow.forms import CancelForm, OpeningForm, SettingsForm, TermsForm, class_name
from forecasting.runs.selectors import finished_runs, latest_run
from planning.accounts.roles import Role
from planning.portfolios.access import visible_portfolios
from planning.portfolios.models import Portfolio
from planning.web.dates import format_span
from planning.web.edits import edit_of
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request, refusals_on, roles


@roles(*LEADERS)
def cycle_list(request: Request) -> HttpResponse:
    columns = [
        Column("name", _("Cycle"), link=Cycle.get_absolute_url),
        Column("portfolio__name", _("Portfolio")),
        Column("state", _("State"), value=Cycle.get_state_display, badge=lambda row: row.state),
        Column(
            "first_open",
            _("Open to judgment"),
            value=lambda row: format_span(row.grain, row.first_open, row.last_open),
        ),
        Column("round_count", _("Rounds"), "number"),
        Column("opened_at", _("Opened"), "day"),
    ]
    portfolios = visible_portfolios(request.user)
    listing = Listing(
        request,
        visible_cycles(request.user)
        .annotate(round_count=Count("rounds", filter=Q(rounds__number__gt=0)))
        .order_by("-pk"),
        columns,
        "cycles",
        search=["name", "portfolio__name"],
        filters=[
            Filter("portfolio", _("Portfolio"), portfolios.values_list("pk", "name")),
            Filter("state", _("State"), Cycle.State.choices),
        ],
        empty=_("No cycles yet. A planner opens one once a portfolio has a baseline."),
    )
    return listing.respond("adjustments/workflow/list.html")


@roles(Role.PLANNER)
def choose_portfolio(request: Request) -> HttpResponse:
    portfolios = list(visible_portfolios(request.user))
    if len(portfolios) == 1:
        return redirect("cycles:open", portfolios[0].pk)
    return render(request, "adjustments/workflow/choose.html", {"portfolios": portfolios})


@roles(Role.PLANNER)
def open_cycle(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    # The form names the run that it was filled in for, in case a newer one finishes meanwhile.
    named = (request.POST.get("run") or request.GET.get("run", ""))[:18]
    run = finished_runs(portfolio).filter(pk=named).first() if named.isdecimal() else None
    run, last = run or latest_run(portfolio), portfolio.cycles.first()
    form = None
    if run:
        terms = proposed_terms(run, last, settings_of(portfolio))
        terms["experts"] = list(last.panel.values_list("expert", flat=True)) if last else []
        form = OpeningForm(request.POST or None, run, terms, is_asked=False)
    if form and form.is_valid():
        chosen = {"experts": form.cleaned_data["experts"], "carry": not form.cleaned_data["afresh"]}
        with refusals_on(form), transaction.atomic():
            cycle = services.open_cycle(
                actor=request.user, portfolio=portfolio, run=run, **chosen, **form.terms
            )
            if "ask" in request.POST:
                open_round(actor=request.user, cycle=cycle)
            return redirect(cycle)
    context = {
        "portfolio": portfolio,
        "run": run,
        "last": last,
        "form": form,
        "authors": run and authors_of_standing_answers(run),
        "under_way": cycle_under_way(portfolio),
    }
    return render(request, "adjustments/workflow/open.html", context)


@roles(*LEADERS)
def detail(request: Request, cycle_id: int) -> HttpResponse:
    cycle = find_cycle(request, cycle_id)
    factors = visible_factors(request.user).filter(cycle=cycle)
    stages: list[str] = [state for state in Cycle.State if state != Cycle.State.CANCELLED]
    reached = stages.index(cycle.state) if cycle.state in stages else -1
    context = {
        "stages": [(Cycle.State(stage).label, reached - at) for at, stage in enumerate(stages)],
        "factors": factors.filter(state__in=[Factor.State.CONFIRMED, Factor.State.PROPOSED]),
        "asked": int(asked_series(cycle).sum()),
        "classes": [class_name(name, one) for name, some in cycle.classes.items() for one in some],
        "final_round": final_round(cycle),
        "may_return": request.user.is_planner and not has_meeting_begun(cycle),
        "has_newer_run": cycle.takes_judgment and latest_run(cycle.portfolio) != cycle.run,
        **next_step(request, cycle),
        **_carried_answers(request, cycle),
        **_carried_decisions(request, cycle),
    }
    return render(request, "adjustments/workflow/detail.html", context)


def _carried_decisions(request: Request, cycle: Cycle) -> dict[str, Any]:
    """Until the meeting, whose own pages then list them."""
    if not (cycle.takes_judgment and cycle.decisions.exclude(carried_from=None).exists()):
        return {}
    meeting_state = meeting_state_of(cycle)
    return {
        "carried_decisions": described(meeting_state, meeting_state.carried_decisions),
        "may_decide": request.user.has_role(*DECIDERS),
    }


def _carried_answers(request: Request, cycle: Cycle) -> dict[str, Any]:
    round = standing_round(cycle) if cycle.carry and sees_names(request.user) else None
    if round is None:
        return {}
    answers = Estimate.objects.given().filter(round=round, expert__in=cycle.panel.values("expert"))
    return {
        "standing_round": round,
        "carried_answers": submissions_of(cycle, answers.filter(given_at__lt=cycle.opened_at)),
        "lapses": [(one.cause, submissions_of(cycle, one.answers)) for one in lapses_in(cycle)],
    }


@roles(Role.PLANNER)
def edit(request: Request, cycle_id: int) -> HttpResponse:
    cycle = find_cycle(request, cycle_id)
    terms = {term: getattr(cycle, term) for term in (*TERMS, "version")}
    is_asked = cycle.state != Cycle.State.PREPARING
    form = TermsForm(request.POST or None, cycle.run, terms, is_asked=is_asked)
    if form.is_valid():
        seen = form.cleaned_data["version"]
        with edit_of(form, cycle.version):
            services.update_cycle(actor=request.user, cycle=cycle, version=seen, **form.terms)
            return redirect(cycle)
    return render(request, "adjustments/workflow/edit.html", {"cycle": cycle, "form": form})


@roles(Role.PLANNER)
@require_POST
def go_to_meeting(request: Request, cycle_id: int) -> HttpResponse:
    cycle = find_cycle(request, cycle_id)
    with refusals_on(request):
        job = services.start_going_to_meeting(actor=request.user, cycle=cycle)
        return redirect(job) if job else redirect("meeting:agenda", cycle.pk)
    return redirect(cycle)


@roles(Role.PLANNER)
@require_POST
def return_to_experts(request: Request, cycle_id: int) -> HttpResponse:
    cycle = find_cycle(request, cycle_id)
    with refusals_on(request):
        returning.return_to_experts(actor=request.user, cycle=cycle)
    return redirect(cycle)


@roles(Role.PLANNER)
def cancel(request: Request, cycle_id: int) -> HttpResponse:
    cycle = find_cycle(request, cycle_id)
    form = CancelForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            services.cancel_cycle(actor=request.user, cycle=cycle, **form.cleaned_data)
            return redirect(cycle)
    return render(request, "adjustments/workflow/cancel.html", {"cycle": cycle, "form": form})


@roles(Role.PLANNER)
def judgment_settings(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    settings = settings_of(portfolio)
    form = SettingsForm(request.POST or None, settings)
    if form.is_valid():
        with edit_of(form, settings.version):
            services.save_settings(actor=request.user, portfolio=portfolio, **form.cleaned_data)
            messages.success(request, _("The settings are saved."))
            return redirect(request.path)
    context = {"portfolio": portfolio, "form": form}
    return render(request, "adjustments/workflow/settings.html", context)
