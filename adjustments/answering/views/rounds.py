"""What is asked of an expert, and the answers that need no page of their own."""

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
from adjustments.estimates.expert_round import ExpertRound
from adjustments.estimates.listing import answers_listing
from adjustments.estimates.questions import Checklist, Question
from adjustments.estimates.wording import said
from adjustments.panel.selectors import owes_ratings
from adjustments.rounds.access import visible_rounds
from adjustments.rounds.selectors import final_round
from planning.accounts.roles import Role
from planning.web.views import Request, refusals_on, roles

_PAST_ROUNDS = 12


@roles(Role.EXPERT)
def question_list(request: Request) -> HttpResponse:
    past = visible_rounds(request.user).filter(cycle__panel__expert=request.user, respondents__gt=0)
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
    before = final_round(cycle)
    count = len(checklist.factors + checklist.directs)
    context = {
        "cycle": cycle,
        "round": expert_round.round,
        "question_count": count,
        "answered_count": count - len(checklist.open_questions),
        "expert_round": expert_round,
        "checklist": checklist,
        "factors": [(one, _summary(checklist, one)) for one in checklist.factors],
        "directs": [(one, _summary(checklist, one)) for one in checklist.directs],
        "open_factors": [one for one in checklist.open_questions if one.factor],
        "series_count": int(expert_round.asked.sum()),
        "quantities": expert_round.estimates.filter(replaced_at=None, kind=Kind.DIRECT).count(),
        "has_answered": expert_round.estimates.filter(replaced_at=None)
        .exclude(kind=Kind.PASS)
        .exists(),
        "owes_ratings": owes_ratings(expert_round.panelist),
        "before": before,
        "answered_before": before and before.estimates.filter(expert=request.user).exists(),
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
            case "rest":
                services.save_estimates(actor=actor, round=round, answers=[Answer.for_the_rest()])
            case "all_the_rest":
                services.save_estimates(actor=actor, round=round, answers=_unanswered(expert_round))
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
            case "keep":
                _report_kept(request, *services.keep_last_answers(actor=actor, round=round))
    return redirect("estimates:round", round_id)


@roles(Role.EXPERT)
def own_answers(request: Request, round_id: int) -> HttpResponse:
    round = find_expert_round(request, round_id).round
    context = {"cycle": round.cycle, "round": round}
    return answers_listing(request, round, own=True).respond(
        "adjustments/answering/mine.html", context
    )


def _unanswered(expert_round: ExpertRound) -> list[Answer]:
    checklist = Checklist(expert_round)
    subjects = [one for question in checklist.factors for one in question.subjects]
    silent = [one for one in subjects if one.key not in checklist.answered]
    return [*(Answer(Kind.NO_CHANGE, one, version=0) for one in silent), Answer.for_the_rest()]


def _summary(checklist: Checklist, question: Question) -> str:
    answers = checklist.answers_to(question)
    if question.factor:
        return " / ".join(map(said, answers))
    if count := sum(one.kind == Kind.DIRECT for one in answers):
        return ngettext("%(count)s quantity", "%(count)s quantities", count) % {"count": count}
    question_statistics = answers[0] if answers else checklist.rest
    return said(question_statistics) if question_statistics else ""


def _report_kept(request: Request, kept: int, outside: int) -> None:
    told = ngettext("%(count)s answer was kept.", "%(count)s answers were kept.", kept)
    messages.success(request, told % {"count": kept})
    if outside:
        told = ngettext(
            "%(count)s answer is outside the middle half. Revise it, or say why it stays.",
            "%(count)s answers are outside the middle half. Revise them, or say why they stay.",
            outside,
        )
        messages.warning(request, told % {"count": outside})
