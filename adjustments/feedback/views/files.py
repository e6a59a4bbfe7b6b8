"""The report on an uploaded spreadsheet of past forecasts."""

from collections.abc import Callable
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from adjustments.feedback.access import REPORT_READERS, sees_names
from adjustments.feedback.forms import FileForm
from adjustments.feedback.models import ScoredFile
from adjustments.feedback.services import answer_file_question, delete_file, score_file
from adjustments.feedback.views.story import Story
from adjustments.feedback.views.tables import Table, in_full, judged_table
from adjustments.feedback.views.workbooks import story_tables
from adjustments.track_record.statistics.cases import Figures
from planning.accounts.roles import Role
from planning.periods import Grain
from planning.text import Message
from planning.web.listing import Column
from planning.web.spreadsheets import xlsx_download
from planning.web.views import Request, refusals_on, roles

_FILES = ScoredFile.objects.defer("content").select_related("job")


@roles(Role.PLANNER)
def upload(request: Request) -> HttpResponse:
    form = FileForm(request.POST, request.FILES) if request.method == "POST" else FileForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        return redirect(score_file(actor=request.user, name=file.name, content=file.read()))
    return render(request, "adjustments/feedback/upload.html", {"form": form})


@roles(*REPORT_READERS)
def detail(request: Request, file_id: int) -> HttpResponse:
    scored = get_object_or_404(_FILES, pk=file_id)
    if scored.report is None:
        return _unfinished(request, scored)
    experts = scored.report["by_expert"] if sees_names(request.user) else {}
    name = request.GET.get("expert", "")
    story = Story(experts.get(name, scored.report["overall"]), Grain(scored.report["grain"]))
    by_expert = _side_by_side(
        gettext("Expert"), experts, link=lambda row: f"?{urlencode({'expert': row['label']})}"
    )
    by_product = _side_by_side(gettext("Product"), scored.report["by_product"])
    if "workbook" in request.GET:
        others = [
            in_full(one) for one in (by_expert, by_product) if one.rows and name not in experts
        ]
        return xlsx_download(scored.name, (one.sheet for one in (*story_tables(story), *others)))
    context = {
        "scored": scored,
        "story": story,
        "name": name if name in experts else "",
        "experts": by_expert.listing(request, scored, per_page=10_000) if experts else None,
        "warnings": _warnings(request, scored),
    }
    listing = by_product.listing(request, scored, search=["label"], per_page=20)
    return listing.respond("adjustments/feedback/file.html", context)


@roles(Role.PLANNER)
@require_POST
def answer(request: Request, file_id: int) -> HttpResponse:
    scored = get_object_or_404(_FILES, pk=file_id)
    with refusals_on(request):
        answer_file_question(
            actor=request.user, scored=scored, choice=request.POST.get("choice", "")
        )
    return redirect(scored)


@roles(Role.PLANNER)
@require_POST
def delete(request: Request, file_id: int) -> HttpResponse:
    delete_file(actor=request.user, scored=get_object_or_404(_FILES, pk=file_id))
    messages.success(request, gettext("The report is deleted."))
    return redirect("feedback:reports")


def _unfinished(request: Request, scored: ScoredFile) -> HttpResponse:
    context: Figures = {"scored": scored, "job": scored.job, "warnings": _warnings(request, scored)}
    if scored.question:
        context["question"] = Message.from_json(scored.question["text"])
        context["choices"] = [
            (one["value"], Message.from_json(one["label"])) for one in scored.question["choices"]
        ]
    return render(request, "adjustments/feedback/file_unfinished.html", context)


def _warnings(request: Request, scored: ScoredFile) -> list[Message]:
    """They can quote the file, names included."""
    return [Message.from_json(one) for one in scored.warnings if request.user.is_planner]


def _side_by_side(
    title: str, reports: dict[str, Figures], link: Callable[[Figures], str] | None = None
) -> Table:
    rows = (reports[name] | {"label": name} for name in sorted(reports))
    return judged_table(title, rows, Column("label", title, link=link))
