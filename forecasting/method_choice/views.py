from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from forecasting.policy.forms import PinForm, PolicyForm
from forecasting.policy.selectors import pins_in, pins_version, policy_of
from forecasting.policy.services import pin_method, set_policy, unpin
from forecasting.runs.selectors import method_label
from forecasting.runs.services import start_run
from forecasting.runs.slices import RunSlice
from planning.accounts.roles import Role
from planning.catalogue.scope import Scope
from planning.portfolios.models import Portfolio
from planning.web.edits import edit_of
from planning.web.views import Request, refusals_on, roles


@roles(Role.PLANNER)
def settings(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    policy = policy_of(portfolio)
    form = PolicyForm(request, portfolio, policy)
    if form.is_valid():
        with edit_of(form, policy.version):
            top_down = form.cleaned_data["groups"] == "top-down"
            set_policy(actor=request.user, portfolio=portfolio, top_down=top_down, **form.chosen)
            return _saved(request, portfolio, request.path, "")
    context = {"portfolio": portfolio, "form": form, "pinned": pins_in(portfolio, Scope()).count()}
    return render(request, "forecasting/method_choice/settings.html", context)


@roles(Role.PLANNER)
def pin(request: Request, portfolio_id: int) -> HttpResponse:
    part = RunSlice.of(request, portfolio_id)
    portfolio, scope, back = part.portfolio, part.scope, part.path("series:page")
    pins, policy = pins_in(portfolio, scope), policy_of(portfolio)
    stored = pins.order_by("-version").first() or policy
    latest = pins_version(portfolio, scope)
    form = PinForm(request, portfolio, stored, latest)
    form.is_valid()
    if "unpin" in request.POST and "version" in form.cleaned_data:
        with edit_of(form, latest):
            version = form.cleaned_data["version"]
            unpin(actor=request.user, portfolio=portfolio, scope=scope, version=version)
            return _saved(request, portfolio, back, back)
    elif form.is_valid():
        with edit_of(form, latest):
            pin_method(
                actor=request.user,
                portfolio=portfolio,
                scope=scope,
                like_id=form.cleaned_data.get("like"),
                reason=form.cleaned_data["reason"],
                **form.chosen,
            )
            return _saved(request, portfolio, back, back)
    context = part.context(form=form, pinned=pins.count(), usual=method_label(policy.method))
    return render(request, "forecasting/method_choice/pin.html", context)


def _saved(request: Request, portfolio: Portfolio, back: str, after_run: str) -> HttpResponse:
    if "run" in request.POST:
        with refusals_on(request):
            run = start_run(actor=request.user, portfolio=portfolio, next_path=after_run)
            return redirect(run.progress_path)
    messages.success(request, _("Saved. It takes effect with the next run."))
    return redirect(back)
