import numpy as np
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from adjustments.cycles.access import LEADERS
from adjustments.cycles.baseline import asked_series, baseline_for
from adjustments.cycles.models import WeightScheme
from adjustments.cycles.pages import find_cycle
from adjustments.panel import services
from adjustments.panel.access import visible_panelists
from adjustments.panel.forms import PanelistForm, RatingsForm, WeightsForm
from adjustments.panel.models import Seat
from adjustments.panel.selectors import coverage_label, panel_of
from adjustments.panel.weights import rating_matrix, weigh
from adjustments.rounds.selectors import final_round
from planning.accounts.roles import Role
from planning.web.edits import edit_of
from planning.web.views import Request, refusals_on, roles


@roles(Role.PLANNER)
def panel_page(request: Request, cycle_id: int) -> HttpResponse:
    cycle = find_cycle(request, cycle_id)
    panel, cycle_baseline, asked = panel_of(cycle), baseline_for(cycle), asked_series(cycle)
    frozen = None if cycle.takes_judgment else final_round(cycle)
    seats = {
        seat.expert_id: seat for seat in (frozen.seats.all() if frozen else weigh(cycle, panel))
    }
    covers = [cycle_baseline.index.covered_by(one.coverage) & asked for one in panel]
    members = [
        {
            "panelist": one,
            "coverage": coverage_label(cycle_baseline.index, one.coverage),
            "series": int(covered.sum()),
            "seat": seats.get(one.expert_id),
            "ratings": ratings,
            "sees_baseline": cycle.is_blind and one.expert.has_role(*LEADERS),
        }
        for one, covered, ratings in zip(panel, covers, rating_matrix(panel), strict=True)
    ]
    context = {
        "cycle": cycle,
        "members": members,
        "uncovered": int((asked & ~np.any(covers, axis=0)).sum()) if panel else 0,
        "shows_ratings": cycle.weight_scheme == WeightScheme.PEER and len(panel) > 1,
        "frozen_seats": Seat.objects.filter(round__cycle=cycle)
        .select_related("round", "expert")
        .order_by("round__number", "expert_id"),
    }
    return render(request, "adjustments/panel/page.html", context)


@roles(Role.PLANNER)
def edit_panelist(request: Request, cycle_id: int, panelist_id: int | None = None) -> HttpResponse:
    cycle = find_cycle(request, cycle_id)
    panelist = get_object_or_404(cycle.panel, pk=panelist_id) if panelist_id else None
    form = PanelistForm(request.POST or None, cycle, panelist)
    if form.is_valid():
        with edit_of(form, panelist.version if panelist else 0):
            services.set_panelist(
                actor=request.user,
                cycle=cycle,
                expert=panelist.expert if panelist else form.cleaned_data["expert"],
                coverage=form.coverage,
                version=form.cleaned_data["version"],
            )
            return redirect("panel:page", cycle.pk)
    context = {"cycle": cycle, "panelist": panelist, "form": form}
    return render(request, "adjustments/panel/panelist.html", context)


@roles(Role.PLANNER)
@require_POST
def remove_panelist(request: Request, cycle_id: int, panelist_id: int) -> HttpResponse:
    cycle = find_cycle(request, cycle_id)
    panelist = get_object_or_404(cycle.panel, pk=panelist_id)
    with refusals_on(request):
        services.remove_panelist(actor=request.user, cycle=cycle, expert=panelist.expert)
    return redirect("panel:page", cycle.pk)


@roles(Role.PLANNER)
def manual_weights(request: Request, cycle_id: int) -> HttpResponse:
    cycle = find_cycle(request, cycle_id)
    form = WeightsForm(request.POST or None, cycle, panel_of(cycle))
    if form.is_valid():
        typed = {name: form.cleaned_data[name] for name in ("reason", "version")}
        with edit_of(form, cycle.version):
            services.set_manual_weights(
                actor=request.user, cycle=cycle, weights=form.weights, **typed
            )
            return redirect("panel:page", cycle.pk)
    return render(request, "adjustments/panel/weights.html", {"cycle": cycle, "form": form})


@roles(Role.EXPERT)
def peer_ratings(request: Request, cycle_id: int) -> HttpResponse:
    own = visible_panelists(request.user).filter(expert=request.user)
    cycle = find_cycle(request, cycle_id)
    panelist = get_object_or_404(own, cycle=cycle, cycle__weight_scheme=WeightScheme.PEER)
    form = RatingsForm(request.POST or None, panelist, panel_of(cycle))
    if form.is_valid():
        with refusals_on(form):
            services.rate_peers(actor=request.user, cycle=cycle, ratings=form.ratings)
            messages.success(request, _("Your ratings are saved."))
            round = cycle.rounds.filter(closed_at=None).first()
            return redirect("estimates:round", round.pk) if round else redirect("estimates:list")
    return render(request, "adjustments/panel/ratings.html", {"cycle": cycle, "form": form})
