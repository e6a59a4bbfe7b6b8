"""An admin's pages for other people's accounts."""

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.people import services
from planning.people.forms import PersonForm
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request, refusals_on, roles


@roles(Role.ADMIN)
def people(request: Request) -> HttpResponse:
    columns = [
        Column("username", _("Username"), link=lambda one: reverse("accounts:edit", args=[one.pk])),
        Column("first_name", _("Name"), value=User.get_full_name),
        Column("email", _("Email address")),
        Column("roles", _("Roles"), value=_role_names, sortable=False),
        Column("is_active", _("State"), value=_state, badge=_tone),
        Column("last_login", _("Last login"), "moment"),
    ]
    by_role = Filter(
        "role", _("Role"), Role.choices, lambda rows, role: rows.filter(**{f"is_{role}": True})
    )
    search = ["username", "first_name", "last_name", "email"]
    listing = Listing(request, User.objects.all(), columns, "people", search, [by_role])
    return listing.respond("planning/people/people.html")


@roles(Role.ADMIN)
def invite(request: Request) -> HttpResponse:
    form = PersonForm(request.POST or None, initial={"is_expert": True})
    del form.fields["is_active"]
    if form.is_valid():
        with refusals_on(form):
            person = services.save_user(actor=request.user, user=form.save(commit=False))
            if settings.PASSWORDS_ENABLED:
                return _show_link(request, person)
            messages.success(request, _("Saved. They can now sign on with this email address."))
            return redirect("accounts:people")
    return render(request, "planning/people/person.html", {"form": form})


@roles(Role.ADMIN)
def edit(request: Request, user_id: int) -> HttpResponse:
    person = get_object_or_404(User, pk=user_id)
    form = PersonForm(request.POST or None, instance=person)
    if form.is_valid():
        with refusals_on(form):
            services.save_user(actor=request.user, user=form.save(commit=False))
            messages.success(request, _("Saved."))
            return redirect("accounts:people")
    context = {"form": form, "person": person, "passwords": settings.PASSWORDS_ENABLED}
    return render(request, "planning/people/person.html", context)


@roles(Role.ADMIN)
@require_POST
def password_link(request: Request, user_id: int) -> HttpResponse:
    return _show_link(request, get_object_or_404(User, pk=user_id))


def _show_link(request: Request, person: User) -> HttpResponse:
    path = services.issue_password_link(actor=request.user, user=person)
    context = {
        "person": person,
        "link": request.build_absolute_uri(path),
        "mailed": settings.MAIL_ENABLED and person.email,
        "days": settings.PASSWORD_RESET_TIMEOUT // 86_400,
    }
    return render(request, "planning/people/link.html", context)


def _role_names(user: User) -> str:
    return ", ".join(str(role.label) for role in user.roles)


def _state(user: User) -> str:
    if not user.is_active:
        return _("Deactivated")
    return _("Active") if _can_log_in(user) else _("Invited")


def _tone(user: User) -> str:
    return "good" if user.is_active and _can_log_in(user) else ""


def _can_log_in(user: User) -> bool:
    return user.has_usable_password() or bool(user.sign_on_id)
