"""The wizard: upload, columns, preview, result."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planning.imports import services
from planning.imports.access import imports_for
from planning.imports.forms import ApplyForm, UploadForm, name_after
from planning.imports.kinds import ImportKind, all_kinds, kinds_for
from planning.imports.lists import bad_rows_of
from planning.imports.mapping import MappingForm
from planning.imports.models import Import
from planning.imports.parts import PART_SIZE
from planning.imports.reports import Report
from planning.imports.saved_mappings import likely_portfolio
from planning.imports.steps import later_import
from planning.jobs.models import Job
from planning.portfolios.access import READERS, visible_portfolios
from planning.portfolios.models import Portfolio
from planning.reading import ReadingOptions
from planning.web.menus import next_steps
from planning.web.spreadsheets import csv_download, xlsx_download
from planning.web.views import Request, refusals_on, roles

_BAD_ROWS_SHOWN = 10


@roles(*READERS)
def upload(request: Request) -> HttpResponse:
    kinds = kinds_for(request.user)
    if not kinds:
        return redirect("imports:list")
    kind = _kind(request, request.GET.get("kind") or kinds[0].name)
    portfolio = _asked_portfolio(request)
    data = (request.POST, request.FILES) if request.method == "POST" else ()
    form = UploadForm(*data, kind=kind, user=request.user, initial={"portfolio": portfolio})
    if form.is_valid():
        file = form.cleaned_data["file"]
        with refusals_on(form):
            entry = services.upload(
                actor=request.user,
                kind=kind.name,
                file_name=file.name,
                pieces=file.chunks(PART_SIZE),
                size=file.size,
                portfolio=form.cleaned_data.get("portfolio"),
                new_portfolio_name=form.new_portfolio_name,
                options={"master_data": kind.creates_portfolio or None},
            )
            return redirect(entry)
    recent = imports_for(request.user).defer("reading", "preview")[:6]
    context = {"form": form, "kind": kind, "kinds": kinds, "chosen": portfolio, "recent": recent}
    return render(request, "planning/imports/upload.html", {**context, "step": 1})


@roles(*READERS)
def template(request: Request) -> HttpResponse:
    kind = _kind(request, request.GET.get("kind", "sales"))
    sheet = kind.translated(kind.template(_asked_portfolio(request)))
    if request.GET.get("export") == "csv":
        return csv_download(kind.name, sheet.header, sheet.rows)
    return xlsx_download(kind.name, [sheet])


@roles(*READERS)
def detail(request: Request, import_id: int) -> HttpResponse:
    entry = _entry(request, import_id)
    if request.method == "POST":
        return _apply(request, entry)
    if entry.is_busy or entry.state == Import.State.UPLOADED:
        step = 3 if entry.columns_confirmed else 2
        return _page(request, "working", entry, step=step)
    if not entry.is_draft:
        may_act = request.user.has_role(*Report(entry).kind.roles)
        later = later_import(entry)
        is_latest = entry.portfolio and entry.state == Import.State.APPLIED and not later
        steps = next_steps(request.user, entry.portfolio)[:1] if is_latest else []
        return _page(request, "result", entry, may_act=may_act, later=later, next_steps=steps)
    if entry.state == Import.State.BLOCKED or not entry.columns_confirmed:
        return redirect("imports:columns", entry.pk)
    return _page(request, "preview", entry, form=ApplyForm(None, entry), step=3)


@roles(*READERS)
def columns(request: Request, import_id: int) -> HttpResponse:
    entry = _entry(request, import_id)
    if entry.is_busy or not entry.is_draft:
        return redirect(entry)
    form = MappingForm(request.POST or None, entry)
    if form.is_valid():
        with refusals_on(form):
            services.read_again(actor=request.user, entry=entry, options=form.chosen_options)
            return redirect(entry)
    return _page(
        request, "columns", entry, form=form, step=2, likely=likely_portfolio(request.user, entry)
    )


@roles(*READERS)
@require_POST
def answer(request: Request, import_id: int) -> HttpResponse:
    entry = _entry(request, import_id)
    value = request.POST.get("value")
    if value in dict(Report(entry).choices):
        with refusals_on(request):
            options = ReadingOptions.from_json(entry.options).answered(
                entry.reading["option"], value
            )
            services.read_again(
                actor=request.user, entry=entry, options=options.to_json(), confirm=False
            )
    return redirect(entry)


@roles(*READERS)
@require_POST
def switch(request: Request, import_id: int) -> HttpResponse:
    entry = _entry(request, import_id)
    with refusals_on(request):
        switches = request.POST.getlist("switches")
        services.read_again(
            actor=request.user, entry=entry, options=entry.options, switches=switches
        )
    return redirect(entry)


@roles(*READERS)
@require_POST
def change_portfolio(request: Request, import_id: int) -> HttpResponse:
    entry = _entry(request, import_id)
    with refusals_on(request):
        if Report(entry).needs_new_portfolio:
            name = name_after(entry.file_name)
            services.redirect_import(actor=request.user, entry=entry, portfolio=None, new_name=name)
        elif portfolio := likely_portfolio(request.user, entry):
            services.redirect_import(actor=request.user, entry=entry, portfolio=portfolio)
    return redirect(entry)


@roles(*READERS)
@require_POST
def undo(request: Request, import_id: int) -> HttpResponse:
    entry = _entry(request, import_id)
    with refusals_on(request):
        services.undo_import(actor=request.user, entry=entry)
    return redirect(entry)


@roles(*READERS)
@require_POST
def discard(request: Request, import_id: int) -> HttpResponse:
    entry = _entry(request, import_id)
    with refusals_on(request):
        services.discard_import(actor=request.user, entry=entry)
        messages.success(request, _("The file was discarded. Nothing had been saved from it."))
        return redirect("imports:upload")
    return redirect("imports:detail", import_id)


def _apply(request: Request, entry: Import) -> HttpResponse:
    if entry.is_busy or entry.state != Import.State.READY:
        return redirect(entry)
    form = ApplyForm(request.POST, entry)
    if form.is_valid() and form.cleaned_data["version"] != entry.version:
        messages.warning(
            request, _("The file was read again since you saw it. Check the new preview.")
        )
        return redirect(entry)
    if form.is_valid():
        with refusals_on(form):
            try:
                services.apply_import(actor=request.user, entry=entry, **form.cleaned_data)
            except services.OutdatedPreview:
                services.read_again(actor=request.user, entry=entry, options=entry.options)
                messages.warning(
                    request,
                    _(
                        "Nothing was imported: the portfolio changed after the preview was made. "
                        "Check the new one."
                    ),
                )
            return redirect(entry)
    return _page(request, "preview", entry, form=form, step=3)


def _page(request: Request, name: str, entry: Import, **context: Any) -> HttpResponse:
    job = entry.job
    shared = {
        "entry": entry,
        "report": Report(entry),
        "job": job if job and job.state != Job.State.DONE else None,
        "bad_rows": bad_rows_of(entry)[:_BAD_ROWS_SHOWN] if entry.bad_row_count else [],
    }
    return render(request, f"planning/imports/{name}.html", shared | context)


def _entry(request: Request, import_id: int) -> Import:
    return get_object_or_404(imports_for(request.user), pk=import_id)


def _kind(request: Request, name: str) -> ImportKind:
    if name not in all_kinds():
        raise Http404
    request.user.require(*all_kinds()[name].roles)
    return all_kinds()[name]


def _asked_portfolio(request: Request) -> Portfolio | None:
    asked = request.GET.get("portfolio", "")
    is_id = asked.isascii() and asked.isdigit() and len(asked) < 19
    return visible_portfolios(request.user).filter(pk=asked).first() if is_id else None
