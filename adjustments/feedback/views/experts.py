"""An expert's own feedback, which planners may also read."""

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from adjustments.feedback.access import NAMED_READERS, visible_scorecards
from adjustments.feedback.forms import LessonForm
from adjustments.feedback.labels import VERDICTS
from adjustments.feedback.models import Lesson
from adjustments.feedback.selectors import outcomes_of
from adjustments.feedback.services import note_lesson
from adjustments.feedback.views.story import Story
from adjustments.feedback.views.workbooks import outcomes_table, story_tables
from adjustments.track_record.models import ExpertScorecard, Scorecard
from adjustments.track_record.statistics.cases import Figures
from adjustments.track_record.steps import stairs
from planning.accounts.roles import Role
from planning.web.edits import edit_of
from planning.web.listing import Filter
from planning.web.spreadsheets import xlsx_download
from planning.web.views import Request, is_own_path, roles

_LATEST_ESTIMATES = 4
_ESTIMATES_A_PAGE = 20


@roles(Role.EXPERT)
def mine(request: Request) -> HttpResponse:
    cards = list(visible_scorecards(request.user).filter(expert=request.user))
    if not cards:
        return render(request, "adjustments/feedback/no_feedback.html")
    asked = (card for card in cards if str(card.portfolio_id) == request.GET.get("portfolio"))
    fullest = max(cards, key=lambda card: card.report["judgments"])
    return _summary(request, next(asked, fullest), cards)


@roles(*NAMED_READERS)
def expert(request: Request, scorecard_id: int) -> HttpResponse:
    card = get_object_or_404(visible_scorecards(request.user), pk=scorecard_id)
    return _summary(request, card, [])


@roles(*NAMED_READERS)
def evidence(request: Request, scorecard_id: int) -> HttpResponse:
    card = get_object_or_404(visible_scorecards(request.user), pk=scorecard_id)
    panel = Scorecard.objects.values_list("report__overall", flat=True).get(pk=card.portfolio_id)
    more = {
        "latest": outcomes_of(card, request.user.pk, _LATEST_ESTIMATES),
        "stairs": stairs(panel),
    }
    return _respond(request, card, "expert_evidence", more)


@roles(*NAMED_READERS)
def estimates(request: Request, scorecard_id: int) -> HttpResponse:
    card = get_object_or_404(visible_scorecards(request.user), pk=scorecard_id)
    listing = outcomes_table(outcomes_of(card, request.user.pk), card.portfolio.grain).listing(
        request,
        card.portfolio,
        search=["topic", "place", "estimate__justification", "estimate__round__cycle__name"],
        filters=[Filter("verdict", gettext("Outcome"), list(VERDICTS.items()))],
        per_page=_ESTIMATES_A_PAGE,
    )
    context = {"card": card, "is_mine": card.expert == request.user}
    return listing.respond("adjustments/feedback/estimates.html", context)


@roles(Role.EXPERT)
@require_POST
def lesson(request: Request, estimate_id: int) -> HttpResponse:
    estimate = get_object_or_404(request.user.estimates, pk=estimate_id)
    form, back = LessonForm(request.POST), request.POST.get("next", "")
    if form.is_valid():
        stored = Lesson.objects.filter(estimate=estimate).first() or Lesson()
        with edit_of(form, stored.version):
            note_lesson(actor=request.user, estimate=estimate, **form.cleaned_data)
            messages.success(request, gettext("Your note is saved."))
            return redirect(back if is_own_path(back) else "feedback:mine")
    context = {"form": form, "estimate": estimate, "back": back}
    return render(request, "adjustments/feedback/lesson.html", context)


def _summary(request: Request, card: ExpertScorecard, cards: list[ExpertScorecard]) -> HttpResponse:
    return _respond(request, card, "expert", {"cards": cards})


def _respond(request: Request, card: ExpertScorecard, page: str, more: Figures) -> HttpResponse:
    portfolio = card.portfolio
    story = Story(card.report, portfolio.grain, is_mine=card.expert == request.user)
    if request.GET.get("export") == "xlsx":
        past = outcomes_table(outcomes_of(card, request.user.pk), portfolio.grain)
        sheets = (table.sheet for table in (*story_tables(story), past))
        return xlsx_download(f"{portfolio} {card.expert}", sheets)
    context = {
        "card": card,
        "story": story,
        "is_mine": story.is_mine,
        "is_private": settings.PRIVATE_FEEDBACK,
    }
    return render(request, f"adjustments/feedback/{page}.html", context | more)
