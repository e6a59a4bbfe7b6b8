"""One page for each question."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from adjustments.answering.briefing import Briefing
from adjustments.answering.forms import QuestionForm, has_numbers
from adjustments.answering.views.finding import find_desk, keeping_what_was_typed
from adjustments.cycles.selectors import settings_of
from adjustments.delphi.results import Outcome, Results
from adjustments.estimates import services
from adjustments.estimates.answers import Kind, Subject
from adjustments.estimates.checks import checked_scope
from adjustments.estimates.desk import Desk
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
    desk = find_desk(request, round_id)
    for question in factor_questions(desk):
        if question.factor and question.factor.pk == factor_id:
            return _ask(request, desk, question)
    raise Http404


@roles(Role.EXPERT)
@keeping_what_was_typed
def direct_page(request: Request, round_id: int) -> HttpResponse:
    desk, scope = find_desk(request, round_id), Scope.from_query(request.GET)
    if not is_answerable(desk, scope):
        raise Http404
    return _ask(request, desk, direct_question(desk, checked_scope(desk, scope)))


def _ask(request: Request, desk: Desk, question: Question) -> HttpResponse:
    is_second = desk.cycle.asks_second and "second" in request.GET
    form = QuestionForm(request.POST or None, desk, question, is_second=is_second)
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
            form.show(refusal, desk)
    return render(request, "adjustments/answering/question.html", _context(request, form))


def _save(request: Request, form: QuestionForm, action: str) -> HttpResponse:
    desk, question, typed = form.desk, form.question, form.cleaned_data
    given = {"actor": request.user, "round": desk.round, "confirmed": typed["confirmed"]}
    if form.is_second:
        services.give_second_estimates(answers=form.answers(""), doubts=typed["doubts"], **given)
    else:
        saved = services.save_estimates(answers=form.answers(action), **given)
        is_first = desk.round.number == 1 and not any(map(has_numbers, form.stored.values()))
        if desk.cycle.asks_second and is_first and any(map(has_numbers, saved)):
            return redirect(question.second_path)
    messages.success(request, _("Saved: %(question)s.") % {"question": question.title})
    following = Checklist(desk).after(question)
    return redirect(following.path) if following else redirect("estimates:round", desk.round.pk)


def _context(request: Request, form: QuestionForm) -> dict[str, Any]:
    desk, question = form.desk, form.question
    checklist = Checklist(desk)
    paths = [one.path for one in checklist.factors + checklist.directs]
    briefed = form.subjects if question.factor else form.subjects[:1]
    briefings = [Briefing(desk, subject) for subject in briefed]
    versions = desk.estimates.filter(key__in=[one.key for one in question.subjects]).order_by("-pk")
    following = checklist.after(question)
    parts = [
        (briefing, row, part, form.hints(part))
        for briefing, row in zip(briefings, form.rows, strict=False)
        for part in [row.subject.key if question.factor else ""]
    ]
    return {
        "form": form,
        "cycle": desk.cycle,
        "round": desk.round,
        "desk": desk,
        "question": question,
        "position": paths.index(question.path) + 1 if question.path in paths else None,
        "count": len(paths),
        "following": following,
        "briefings": briefings,
        "parts": parts,
        "confidence": settings_of(desk.cycle.portfolio).range_confidence,
        "outcome": _last_outcome(request, desk, question),
        "has_standing": any(desk.standing(subject) for subject in form.subjects),
        "offers_second": desk.cycle.asks_second and any(map(has_numbers, form.stored.values())),
        "versions": [
            (one, desk.label(Subject.from_key(one.key)), said(one))
            for one in versions[:_VERSIONS_SHOWN]
        ],
    }


def _last_outcome(request: Request, desk: Desk, question: Question) -> Outcome | None:
    if desk.last_round is None or desk.is_blind:
        return None
    before = round_before(desk.round)
    keys = [one.key for one in question.subjects if desk.last_round.of(one.key)]
    return Results(before, request.user).outcomes([keys])[0] if before and keys else None
