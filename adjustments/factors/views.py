from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from adjustments.cycles.access import LEADERS, PARTICIPANTS
from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.pages import find_cycle, framed
from adjustments.factors import evidence, services
from adjustments.factors.access import visible_evidence, visible_factors
from adjustments.factors.forms import EvidenceForm, FactorForm, KindForm, MergeForm
from adjustments.factors.models import Factor
from adjustments.factors.selectors import factor_kinds
from planning.accounts.roles import Role
from planning.text import Refusal
from planning.web.edits import edit_of
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request, refusals_on, roles

TONES = {Factor.State.PROPOSED.value: "warn", Factor.State.CONFIRMED.value: "good"}


@roles(*LEADERS)
def factor_list(request: Request, cycle_id: int) -> HttpResponse:
    cycle = find_cycle(request, cycle_id)
    label = baseline_for(cycle).index.label
    columns = [
        Column("name", _("Factor"), link=Factor.get_absolute_url),
        Column("kind", _("Kind")),
        Column(
            "scopes",
            _("Acts on"),
            value=lambda row: "; ".join(label(one.scope) for one in row.scopes.all()),
            sortable=False,
        ),
        Column("first_period", _("When"), value=lambda row: row.span),
        Column(
            "state",
            _("State"),
            value=Factor.get_state_display,
            badge=lambda row: TONES.get(row.state, ""),
        ),
    ]
    listing = Listing(
        request,
        visible_factors(request.user).filter(cycle=cycle).prefetch_related("scopes"),
        columns,
        "factors",
        search=["name", "description"],
        filters=[
            Filter("kind", _("Kind"), [(kind.pk, str(kind)) for kind in factor_kinds()]),
            Filter("state", _("State"), Factor.State.choices),
        ],
        empty=_("No factors yet. The planner adds them, and experts can propose their own."),
    )
    return listing.respond("adjustments/factors/list.html", {"cycle": cycle})


@roles(Role.PLANNER, Role.EXPERT)
def add(request: Request, cycle_id: int) -> HttpResponse:
    cycle = find_cycle(request, cycle_id)
    form = FactorForm(request.POST or None, cycle, None)
    if form.is_valid():
        with refusals_on(form):
            return redirect(
                services.add_factor(
                    actor=request.user, cycle=cycle, scopes=form.scopes, **form.values
                )
            )
    return render(request, "adjustments/factors/form.html", framed(request, cycle) | {"form": form})


@roles(Role.PLANNER)
def edit(request: Request, cycle_id: int, factor_id: int) -> HttpResponse:
    factor = find_factor(request, cycle_id, factor_id)
    form = FactorForm(request.POST or None, factor.cycle, factor)
    if form.is_valid():
        scopes, seen = form.scopes, form.cleaned_data["version"]
        with edit_of(form, factor.version):
            services.update_factor(
                actor=request.user, factor=factor, version=seen, scopes=scopes, **form.values
            )
            return redirect(factor)
    context = framed(request, factor.cycle) | {"form": form, "factor": factor}
    return render(request, "adjustments/factors/form.html", context)


@roles(Role.PLANNER)
@require_POST
def decide(request: Request, cycle_id: int, factor_id: int) -> HttpResponse:
    factor = find_factor(request, cycle_id, factor_id)
    with refusals_on(request):
        match request.POST.get("action"):
            case "confirm":
                services.confirm_factor(actor=request.user, factor=factor)
            case "drop":
                services.drop_factor(actor=request.user, factor=factor)
            case _:
                form = MergeForm(request.POST, factor)
                if not form.is_valid():
                    raise Refusal("Choose another factor of the same cycle.")
                factor = services.merge_factor(
                    actor=request.user, factor=factor, **form.cleaned_data
                )
    return redirect(factor)


@roles(Role.PLANNER, Role.EXPERT)
@require_POST
def attach(request: Request, cycle_id: int, factor_id: int) -> HttpResponse:
    factor = find_factor(request, cycle_id, factor_id)
    form = EvidenceForm(request.POST, request.FILES)
    with refusals_on(request):
        if form.is_valid():
            file = form.cleaned_data["file"]
            evidence.attach_evidence(actor=request.user, factor=factor, name=file.name, file=file)
        else:
            messages.error(request, str(form.errors["file"][0]))
    return redirect(factor)


@roles(Role.PLANNER, Role.EXPERT)
@require_POST
def detach(request: Request, cycle_id: int, factor_id: int, evidence_id: int) -> HttpResponse:
    factor = find_factor(request, cycle_id, factor_id)
    attached = get_object_or_404(factor.evidence, pk=evidence_id)
    with refusals_on(request):
        evidence.remove_evidence(actor=request.user, factor=factor, evidence=attached)
    return redirect(factor)


@roles(*PARTICIPANTS)
def download(request: Request, evidence_id: int) -> HttpResponse:
    return evidence.as_download(get_object_or_404(visible_evidence(request.user), pk=evidence_id))


@roles(Role.PLANNER, Role.ADMIN)
def kinds(request: Request, kind_id: int | None = None) -> HttpResponse:
    kind = get_object_or_404(factor_kinds(), pk=kind_id) if kind_id else None
    form = KindForm(request.POST or None, kind)
    if form.is_valid():
        with refusals_on(form):
            services.save_kind(actor=request.user, kind=form.instance)
            return redirect("factors:kinds")
    context = {"kinds": factor_kinds(), "kind": kind, "form": form}
    return render(request, "adjustments/factors/kinds.html", context)


def find_factor(request: Request, cycle_id: int, factor_id: int) -> Factor:
    return get_object_or_404(
        visible_factors(request.user), cycle=find_cycle(request, cycle_id), pk=factor_id
    )
