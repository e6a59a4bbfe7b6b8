"""The pages that say who may see a portfolio."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planning.accounts.access import hidden_portfolios, members_of
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.portfolios.access import KEEPERS
from planning.portfolios.models import Portfolio
from planning.setup.members import set_members
from planning.web.edits import EditForm
from planning.web.views import Request, refusals_on, roles


class _People(forms.ModelMultipleChoiceField):
    def label_from_instance(self, user: Any) -> str:
        return f"{user} · {', '.join(str(role.label) for role in user.roles)}".removesuffix(" · ")


class MembersForm(EditForm):
    members = _People(
        None,
        label=_("Only these people"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Tick nobody to leave it open to everyone. Each keeps their own roles."),
    )

    def __init__(self, data: Any, portfolio: Portfolio) -> None:
        members = sorted(members_of(portfolio.pk))
        super().__init__(data, {"members": members})
        field: Any = self.fields["members"]
        field.queryset = User.objects.filter(Q(is_active=True) | Q(pk__in=members))


@roles(*KEEPERS)
def members(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    form = MembersForm(request.POST or None, portfolio)
    if form.is_valid():
        typed = form.cleaned_data
        with refusals_on(form):
            set_members(
                actor=request.user,
                portfolio=portfolio,
                members=typed["members"],
                seen=typed["seen"].get("members"),
            )
            messages.success(request, gettext("The settings are saved."))
            is_hidden = portfolio.pk in hidden_portfolios(request.user)
            return redirect("portfolios:list" if is_hidden else request.path)
        form.mark_seen("members")
    return render(request, "planning/setup/members.html", {"portfolio": portfolio, "form": form})


@roles(Role.ADMIN)
def join(request: Request) -> HttpResponse:
    """The way back into a portfolio whose people have left. The audit trail tells of it."""
    hidden = Portfolio.objects.filter(pk__in=hidden_portfolios(request.user))
    form = forms.Form(request.POST or None)
    form.fields["portfolio"] = forms.ModelChoiceField(hidden, label=_("Portfolio"))
    if form.is_valid():
        portfolio = form.cleaned_data["portfolio"]
        named = members_of(portfolio.pk)
        with refusals_on(form):
            people = [request.user, *User.objects.filter(pk__in=named)]
            set_members(actor=request.user, portfolio=portfolio, members=people, seen=named)
            return redirect("portfolios:members", portfolio.pk)
    return render(request, "planning/setup/join.html", {"form": form})
