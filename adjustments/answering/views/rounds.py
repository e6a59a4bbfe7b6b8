"""What is asked of an expert, and the answers that need no page of their own."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from adjustments.answering.views.finding import find_expert_round
from adjustments.answering.waiting import asks_of
from adjustments.estimates import services
from adjustments.estimates.answers import Answer, Kind, Subject
from adjustments.estimates.expert_round import MOST_IN_A_QUERY
from adjustments.estimates.limits import unchecked_answers
from adjustments.estimates.listing import answers_listing
from adjustments.estimates.questions import Checklist, Question
from adjustments.estimates.standing import submissions_of
from adjustments.estimates.wording import said
from adjustments.panel.selectors import owes_ratings
from adjustments.rounds.access import visible_rounds
from adjustments.rounds.selectors import round_before
from planning.accounts.roles import Role
from planning.web.views import Request, refusals_on, roles

_PAST_ROUNDS = 12


@roles(Role.EXPERT)
def question_list(request: Request) -> HttpResponse:
    past = visible_rounds(request.user).filter(
        cycle__panel__expert=request.user, number__gt=0, respondents__gt=0
    )
    context = {
        "asks": list(asks_of(request.user)),
        "past": past.select_related("cycle__portfolio").order_by("-closed_at")[:_PAST_ROUNDS],
    }
    return render(request, "adjustments/answering/list.html", context)


@roles(Role.EXPERT)
def round_page(request: Request, round_id: int) -> HttpResponse:
    expert_round = find_expert_round(request, round_id)
    if not expert_round.round.is_open:
        return redirect("delphi:results", round_id)
    checklist, cycle = Checklist(expert_round), expert_round.cycle
    before, given = round_before(expert_round.round), expert_round.estimates.given()
    unchecked = [one.pk for one in unchecked_answers(expert_round)[:MOST_IN_A_QUERY]]
    count = len(checklist.factors + checklist.directs)
    context = {
        "cycle": cycle,
        "round": expert_round.round,
        "question_count": count,
        "answered_count": count - len(checklist.open_questions),
        "expert_round": expert_round,
        "checklist": checklist,
        "factors": _lines(checklist, checklist.factors),
        "directs": _lines(checklist, checklist.directs),
        "open_factors": [one for one in checklist.factors if not checklist.answers_to(one)],
        "series_count": int(expert_round.asked.sum()),
        "quantities": given.filter(kind=Kind.DIRECT).count(),
        "has_answered": given.exists(),
        "standing": submissions_of(cycle, given.exclude(carried_from=None)),
        "unchecked": submissions_of(cycle, given.filter(pk__in=unchecked)),
        "owes_ratings": owes_ratings(expert_round.panelist),
        "before": before,
        "proposals": cycle.factors.filter(proposed_by=request.user, state="proposed"),
    }
    return render(request, "adjustments/answering/round.html", context)


@roles(Role.EXPERT)
@require_POST
def act(request: Request, round_id: int) -> HttpResponse:
    expert_round = find_expert_round(request, round_id)
    actor, round = request.user, expert_round.round
    with refusals_on(request):
        match request.POST.get("action"):
            case "finish":
                _report_kept(request, *services.add_nothing(actor=actor, round=round))
            case "confirm_large":
                services.confirm_large_changes(actor=actor, round=round)
            case "undo_rest":
                services.save_estimates(
                    actor=actor, round=round, answers=[Answer(Kind.PASS, Subject())]
                )
            case "reveal":
                services.reveal_baseline(actor=actor, round=round)
                messages.success(
                    request,
                    _("You now see the baseline and may revise. Your blind answers are kept too."),
                )
            case None if submission := _submission(request):
                services.withdraw_answers(actor=actor, round=round, submission=submission)
                messages.success(request, _("The answer is withdrawn."))
    return redirect("estimates:round", round_id)


@roles(Role.EXPERT)
def own_answers(request: Request, round_id: int) -> HttpResponse:
    round = find_expert_round(request, round_id).round
    context = {"cycle": round.cycle, "round": round}
    return answers_listing(request, round, own=True).respond(
        "adjustments/answering/mine.html", context
    )


def _submission(request: Request) -> UUID | None:
    try:
        return UUID(request.POST.get("withdraw", ""))
    except ValueError:
        return None


def _lines(checklist: Checklist, questions: list[Question]) -> list[tuple[Question, str, bool]]:
    return [(one, _summary(checklist, one), checklist.is_answered(one)) for one in questions]


def _summary(checklist: Checklist, question: Question) -> str:
    answers = checklist.answers_to(question)
    if question.factor:
        return " / ".join(map(said, answers))
    if count := sum(one.kind == Kind.DIRECT for one in answers):
        return ngettext("%(count)s quantity", "%(count)s quantities", count) % {"count": count}
    answer = answers[0] if answers else checklist.rest
    return said(answer) if answer else ""


def _report_kept(request: Request, kept: int, outside: int) -> None:
    if kept:
        told = ngettext("%(count)s answer was kept.", "%(count)s answers were kept.", kept)
        messages.success(request, told % {"count": kept})
    if outside:
        told = ngettext(
            "%(count)s answer stands, but is far from the others. Revise it, or say why.",
            "%(count)s answers stand, but are far from the others. Revise them, or say why.",
            outside,
        )
        messages.warning(request, told % {"count": outside})
