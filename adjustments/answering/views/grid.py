"""The grid, and the workbook that does the same job offline."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import ngettext

from adjustments.answering.grid import GridForm, WorkbookForm, chosen_rows, rows_on_a_page
from adjustments.answering.views.finding import find_expert_round, keeping_what_was_typed
from adjustments.answering.workbook import RefusedRows, save_workbook, workbook_sheet
from adjustments.estimates import services
from adjustments.estimates.expert_round import ExpertRound
from adjustments.estimates.questions import is_answerable
from planning.accounts.roles import Role
from planning.catalogue.dimensions import Dimension
from planning.catalogue.scope import Scope
from planning.text import Refusal
from planning.web.spreadsheets import xlsx_download
from planning.web.views import Request, refusals_on, roles

_CAUSES_SHOWN = 50


@roles(Role.EXPERT)
@keeping_what_was_typed
def grid_page(request: Request, round_id: int) -> HttpResponse:
    expert_round, scope = find_expert_round(request, round_id), Scope.from_query(request.GET)
    rows = chosen_rows(expert_round, request.GET)
    page = Paginator(range(len(rows)), rows_on_a_page(expert_round)).get_page(
        request.GET.get("page")
    )
    form = GridForm(request.POST or None, expert_round, rows[list(page)])
    if form.is_bound and request.htmx:
        context = {"form": form, "hints": form.hints}
        return render(request, "adjustments/answering/hints.html", context)
    if form.is_valid():
        try:
            if _save_grid(request, form):
                return redirect(request.get_full_path())
        except Refusal as refusal:
            form.show(refusal, expert_round)
    return render(
        request,
        "adjustments/answering/grid.html",
        {
            "cycle": expert_round.cycle,
            "round": expert_round.round,
            "expert_round": expert_round,
            "form": form,
            "page": page,
            "scope": scope,
            "groups": _groups(expert_round, scope),
            "is_one_question": len(rows) > 1 and is_answerable(expert_round, scope),
            "hints": form.hints,
        },
    )


@roles(Role.EXPERT)
def workbook(request: Request, round_id: int) -> HttpResponse:
    expert_round = find_expert_round(request, round_id)
    if request.GET.get("export"):
        sheet = workbook_sheet(expert_round, chosen_rows(expert_round, request.GET))
        return xlsx_download(f"{expert_round.cycle} {expert_round.round}", [sheet])
    form, causes = WorkbookForm(request.POST or None, request.FILES or None), []
    if form.is_valid():
        file = form.cleaned_data.pop("file")
        with refusals_on(form):
            try:
                _report_saved(
                    request, save_workbook(expert_round, file, file.name, **form.cleaned_data)
                )
                return redirect("estimates:round", round_id)
            except RefusedRows as refusal:
                causes = refusal.causes
    context = {
        "cycle": expert_round.cycle,
        "round": expert_round.round,
        "expert_round": expert_round,
        "form": form,
    }
    shown = {"causes": causes[:_CAUSES_SHOWN], "cause_count": len(causes)}
    return render(request, "adjustments/answering/workbook.html", context | shown)


def _save_grid(request: Request, form: GridForm) -> bool:
    """Whether everything typed is saved. If not, the form is left ready for the other rows."""
    answers = form.answers(request.POST.get("action", ""))
    saved = services.save_estimates(
        actor=request.user,
        round=form.expert_round.round,
        answers=answers,
        confirmed=form.cleaned_data["confirmed"],
    )
    _report_saved(request, len(saved))
    form.mark_saved(saved)
    return not form.changes()


def _report_saved(request: Request, count: int) -> None:
    told = ngettext("%(count)s answer was saved.", "%(count)s answers were saved.", count)
    messages.success(request, told % {"count": count})


def _groups(
    expert_round: ExpertRound, scope: Scope
) -> list[tuple[Dimension, list[tuple[int, str, bool]]]]:
    """For each tree, the groups that hold any of the expert's series, and which is chosen."""
    index, choices = expert_round.cycle_baseline.index, []
    for tree in index.trees.values():
        ids = tree.group_ids
        used = {group for own in set(ids[expert_round.asked].tolist()) for group in tree.path(own)}
        chosen = getattr(scope, tree.dimension.group)
        named = [(group, tree.group_names[group], group == chosen) for group in used]
        choices.append((tree.dimension, sorted(named, key=lambda one: one[1].casefold())))
    return choices
