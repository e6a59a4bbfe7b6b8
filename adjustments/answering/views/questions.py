"""One page for each question."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from adjustments.answering.briefing import Briefing
from adjustments.answering.forms import QuestionForm, has_numbers
from adjustments.answering.views.finding import find_expert_round, keeping_what_was_typed
from adjustments.cycles.selectors import settings_of
from adjustments.delphi.results import Outcome, Results
from adjustments.estimates import services
from adjustments.estimates.answers import Kind, Subject
from adjustments.estimates.checks import checked_scope
from adjustments.estimates.expert_round import ExpertRound
from adjustments.estimates.questions import (
    Checklist,
    Question,
    direct_question,
    factor_questions,
    is_answerable,
)
from adjustments.estimates.wording import said
from adjustments.rounds.selectors import round_before
from planning.accounts.roles import Role
from planning.catalogue.scope import Scope
from planning.text import Refusal
from planning.web.views import Request, roles

_VERSIONS_SHOWN = 24


@roles(Role.EXPERT)
@keeping_what_was_typed
def factor_page(request: Request, round_id: int, factor_id: int) -> HttpResponse:
    expert_round = find_expert_round(request, round_id)
    for question in factor_questions(expert_round):
        if question.factor and question.factor.pk == factor_id:
            return _ask(request, expert_round, question)
    raise Http404


@roles(Role.EXPERT)
@keeping_what_was_typed
def direct_page(request: Request, round_id: int) -> HttpResponse:
    expert_round, scope = find_expert_round(request, round_id), Scope.from_query(request.GET)
    if not is_answerable(expert_round, scope):
        raise Http404
    return _ask(
        request, expert_round, direct_question(expert_round, checked_scope(expert_round, scope))
    )


def _ask(request: Request, expert_round: ExpertRound, question: Question) -> HttpResponse:
    is_second = expert_round.cycle.asks_second and "second" in request.GET
    form = QuestionForm(request.POST or None, expert_round, question, is_second=is_second)
    if not form.subjects:
        return redirect(question.path)
    if form.is_bound and request.htmx:
        hints = form.hints(request.POST.get("part"))
        return render(request, "adjustments/answering/hints.html", {"form": form, "hints": hints})
    action = request.POST.get("action", "")
    if form.is_valid() or (form.is_bound and action in (Kind.NO_CHANGE, Kind.PASS)):
        try:
            return _save(request, form, action)
        except Refusal as refusal:
            form.show(refusal, expert_round)
    form.focus_first_error()
    return render(request, "adjustments/answering/question.html", _context(request, form))


def _save(request: Request, form: QuestionForm, action: str) -> HttpResponse:
    expert_round, question, typed = form.expert_round, form.question, form.cleaned_data
    given = {"actor": request.user, "round": expert_round.round, "confirmed": typed["confirmed"]}
    if form.is_second:
        services.give_second_estimates(answers=form.answers(""), doubts=typed["doubts"], **given)
    else:
        saved = services.save_estimates(answers=form.answers(action), **given)
        is_first = expert_round.round.number == 1 and not any(
            map(has_numbers, form.stored.values())
        )
        if expert_round.cycle.asks_second and is_first and any(map(has_numbers, saved)):
            return redirect(question.second_path)
    messages.success(request, _("Saved: %(question)s.") % {"question": question.title})
    following = Checklist(expert_round).after(question)
    return (
        redirect(following.path)
        if following
        else redirect("estimates:round", expert_round.round.pk)
    )


def _context(request: Request, form: QuestionForm) -> dict[str, Any]:
    expert_round, question = form.expert_round, form.question
    checklist = Checklist(expert_round)
    paths = [one.path for one in checklist.factors + checklist.directs]
    briefed = form.subjects if question.factor else form.subjects[:1]
    briefings = [Briefing(expert_round, subject) for subject in briefed]
    versions = expert_round.estimates.filter(
        key__in=[one.key for one in question.subjects]
    ).order_by("-pk")
    following = checklist.after(question)
    parts = [
        (briefing, row, part, form.hints(part))
        for briefing, row in zip(briefings, form.rows, strict=False)
        for part in [row.subject.key if question.factor else ""]
    ]
    return {
        "form": form,
        "cycle": expert_round.cycle,
        "round": expert_round.round,
        "expert_round": expert_round,
        "question": question,
        "position": paths.index(question.path) + 1 if question.path in paths else None,
        "count": len(paths),
        "following": following,
        "briefings": briefings,
        "parts": parts,
        "confidence": settings_of(expert_round.cycle.portfolio).range_confidence,
        "outcome": _last_outcome(request, expert_round, question),
        "has_statistics": any(
            expert_round.question_statistics(subject) for subject in form.subjects
        ),
        "offers_second": expert_round.cycle.asks_second
        and any(has_numbers(one) and not one.carried_from_id for one in form.stored.values()),
        "versions": [
            (one, expert_round.label(Subject.from_key(one.key)), said(one))
            for one in versions[:_VERSIONS_SHOWN]
        ],
    }


def _last_outcome(
    request: Request, expert_round: ExpertRound, question: Question
) -> Outcome | None:
    if expert_round.last_round is None or expert_round.is_blind:
        return None
    before = round_before(expert_round.round)
    keys = [one.key for one in question.subjects if expert_round.last_round.of(one.key)]
    return Results(before, request.user).outcomes([keys])[0] if before and keys else None
