from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from adjustments.cycles.access import LEADERS, sees_names
from adjustments.cycles.models import Cycle
from adjustments.cycles.pages import find_cycle
from adjustments.cycles.selectors import settings_of
from adjustments.delphi import services
from adjustments.delphi.advice import verdict_on
from adjustments.delphi.forms import DeadlineForm, RedactionForm
from adjustments.delphi.progress import progress_of
from adjustments.delphi.report import Report
from adjustments.delphi.results import Results
from adjustments.estimates.access import visible_estimates
from adjustments.estimates.expert_round import MOST_IN_A_QUERY
from adjustments.estimates.limits import unchecked_in
from adjustments.estimates.listing import answers_listing
from adjustments.estimates.standing import Submission, submissions_of
from adjustments.panel.services import set_panelist
from adjustments.rounds.access import find_round, visible_rounds
from adjustments.rounds.models import Round
from planning.accounts.roles import Role
from planning.web.listing import Column, Listing
from planning.web.views import Request, refusals_on, roles

_QUESTIONS_ON_A_PAGE = 20


def next_step(request: Request, cycle: Cycle) -> dict[str, Any]:
    """Context for `next_step.html`."""
    last = cycle.rounds.asked().last()
    context = {"cycle": cycle, "last_round": last, "panel_size": cycle.panel.count()}
    if not cycle.takes_judgment:
        return context
    if last and last.is_open:
        progress = progress_of(last) if sees_names(request.user) else []
        return context | {
            "progress": progress,
            "finished": sum(one.is_done for one in progress),
            "is_waiting": any(one.is_awaited for one in progress),
            "unchecked": sees_names(request.user) and _unchecked(last),
            "holds_arguments": settings_of(cycle.portfolio).holds_arguments,
        }
    return context | {
        "verdict": last and verdict_on(last, settings_of(cycle.portfolio)),
        "unchecked": last and sees_names(request.user) and _unchecked(last),
        "has_carried_answers": cycle.rounds.filter(number=0).exists(),
        "deadline_form": DeadlineForm(None, cycle, services.usual_deadline(cycle)),
    }


@roles(*LEADERS)
def report(request: Request, cycle_id: int) -> HttpResponse:
    cycle = find_cycle(request, cycle_id)
    rounds, settings = list(cycle.rounds.asked()), settings_of(cycle.portfolio)
    report = Report([round for round in rounds if round.respondents], request.user)
    columns = [
        Column("title", _("Question"), link=lambda row: f"?question={row['key']}"),
        Column("round", _("Round"), "number"),
        Column("count", _("Answers"), "number"),
        Column("terms", _("In")),
        Column("lowest", _("Lowest"), "number"),
        Column("lower", _("Lower quartile"), "number"),
        Column("median", _("Median"), "number"),
        Column("upper", _("Upper quartile"), "number"),
        Column("highest", _("Highest"), "number"),
        Column("spread", _("Spread"), "percent"),
    ]
    empty = _("Statistics appear when a round closes with at least three answers to a question.")
    listing = Listing(
        request, list(report.rows()), columns, "delphi", search=["title"], empty=empty
    )
    asked = request.GET.get("question", "")
    key = asked if asked in report.keys else next(iter(report.keys), None)
    context = {
        "cycle": cycle,
        "rounds": [(round, verdict_on(round, settings)) for round in rounds],
        "figure": key and len(report.rounds) > 1 and report.chart(key),
    }
    return listing.respond("adjustments/delphi/report.html", context)


@roles(*LEADERS)
def round_page(request: Request, cycle_id: int, round_id: int) -> HttpResponse:
    round = _find(request, cycle_id, round_id)
    if not round.number:
        return redirect(round.cycle)
    context = next_step(request, round.cycle) | _results(request, round)
    if round.is_open:
        context["deadline_form"] = DeadlineForm(None, round.cycle, round.deadline)
    else:
        context["own_verdict"] = verdict_on(round, settings_of(round.cycle.portfolio))
    return render(request, "adjustments/delphi/round.html", context)


@roles(Role.EXPERT)
def results(request: Request, round_id: int) -> HttpResponse:
    round = find_round(request, round_id)
    context = {
        "cycle": round.cycle,
        "open_round": round.cycle.rounds.filter(closed_at=None).first(),
    }
    return render(request, "adjustments/delphi/results.html", context | _results(request, round))


@roles(Role.PLANNER)
@require_POST
def open_round(request: Request, cycle_id: int) -> HttpResponse:
    cycle = find_cycle(request, cycle_id)
    with refusals_on(request):
        deadline = DeadlineForm(request.POST, cycle).deadline
        return redirect(services.open_round(actor=request.user, cycle=cycle, deadline=deadline))
    return redirect(cycle)


@roles(Role.PLANNER)
@require_POST
def estimate_alone(request: Request, cycle_id: int) -> HttpResponse:
    cycle = find_cycle(request, cycle_id)
    with refusals_on(request), transaction.atomic():
        set_panelist(actor=request.user, cycle=cycle, expert=request.user)
        return redirect("estimates:round", services.open_round(actor=request.user, cycle=cycle).pk)
    return redirect(cycle)


@roles(Role.PLANNER)
@require_POST
def lead(request: Request, cycle_id: int, round_id: int) -> HttpResponse:
    actor, round = request.user, _find(request, cycle_id, round_id)
    with refusals_on(request):
        match request.POST.get("action"):
            case "remind":
                count = services.remind(actor=actor, round=round)
                told = ngettext(
                    "%(count)s expert was reminded.", "%(count)s experts were reminded.", count
                )
                messages.success(request, told % {"count": count})
            case "deadline":
                deadline = DeadlineForm(request.POST, round.cycle).deadline
                services.move_deadline(actor=actor, round=round, deadline=deadline)
            case "close":
                close = services.start_closing if round.cycle.is_large else services.close_round
                return redirect(
                    close(actor=actor, round=round, hold_arguments="hold" in request.POST)
                )
            case "set_aside":
                services.set_aside(actor=actor, round=round)
            case "release":
                services.release_arguments(actor=actor, round=round)
    return redirect(round)


@roles(Role.PLANNER)
def answers(request: Request, cycle_id: int, round_id: int) -> HttpResponse:
    round = _find(request, cycle_id, round_id)
    context = {"cycle": round.cycle, "round": round}
    return answers_listing(request, round).respond("adjustments/delphi/answers.html", context)


@roles(Role.PLANNER)
def redact(request: Request, cycle_id: int, estimate_id: int) -> HttpResponse:
    estimates = visible_estimates(request.user).filter(round__cycle=find_cycle(request, cycle_id))
    estimate = get_object_or_404(estimates, pk=estimate_id)
    form = RedactionForm(request.POST or None, estimate)
    back = reverse("delphi:answers", args=[cycle_id, estimate.round_id])
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            for part in form.changed_data:
                services.redact_argument(
                    actor=request.user,
                    estimate=estimate,
                    part=part,
                    replacement=form.cleaned_data[part],
                )
            return redirect(back)
    context = {"cycle": estimate.round.cycle, "estimate": estimate, "form": form, "back": back}
    return render(request, "adjustments/delphi/redact.html", context)


def _unchecked(round: Round) -> list[Submission]:
    ids = [one.pk for one in unchecked_in(round)[:MOST_IN_A_QUERY]]
    return submissions_of(round.cycle, round.estimates.filter(pk__in=ids)) if ids else []


def _results(request: Request, round: Round) -> dict[str, Any]:
    results = Results(round, request.user)
    questions = list(results.questions.values())
    page = Paginator(questions, _QUESTIONS_ON_A_PAGE).get_page(request.GET.get("page"))
    return {"round": round, "page": page, "outcomes": results.outcomes(page)}


def _find(request: Request, cycle_id: int, round_id: int) -> Round:
    return get_object_or_404(
        visible_rounds(request.user), cycle=find_cycle(request, cycle_id), pk=round_id
    )
