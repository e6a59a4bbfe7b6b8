"""The pages that need no login."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.people import services, throttle
from planning.people.first_admin import create_first_admin
from planning.people.forms import PASSWORD_HINT, FirstAdminForm, ForgottenPasswordForm, LoginForm
from planning.web.views import refusals_on


class LoginView(auth.LoginView):
    form_class = LoginForm
    template_name = "planning/people/login.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not (User.objects.exists() or Role.ADMIN in settings.OIDC_ROLES):
            return redirect("accounts:setup")
        return super().get(request, *args, **kwargs)

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        ways = {"sign_on": bool(settings.OIDC_ISSUER), "passwords": settings.PASSWORDS_ENABLED}
        return super().get_context_data(**context, **ways)

    def form_valid(self, form: Any) -> HttpResponse:
        note_language(form.get_user())
        return super().form_valid(form)


@login_not_required
def setup(request: HttpRequest) -> HttpResponse:
    if User.objects.exists():
        return redirect("accounts:login")
    form = FirstAdminForm(request.POST or None, initial={"token": request.GET.get("token")})
    if form.is_valid():
        with refusals_on(form):
            user = form.save(commit=False)
            create_first_admin(token=form.cleaned_data["token"], user=user)
            login(request, user, settings.AUTHENTICATION_BACKENDS[0])
            note_language(user)
            return redirect("/")
    return render(request, "planning/people/setup.html", {"form": form})


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    form = ForgottenPasswordForm(request.POST or None)
    if settings.MAIL_ENABLED and form.is_valid():
        with refusals_on(form):
            throttle.count_attempt(request, f"reset {form.cleaned_data['email']}")
            services.request_password_link(email=form.cleaned_data["email"])
            messages.success(request, _("If that address has an account, a link is on its way."))
            return redirect("accounts:login")
    context = {"form": form, "mail_enabled": settings.MAIL_ENABLED}
    return render(request, "planning/people/forgotten.html", context)


class ChoosePasswordView(auth.PasswordResetConfirmView):
    template_name = "planning/people/choose.html"

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["new_password1"].help_text = PASSWORD_HINT
        return form

    def form_valid(self, form: Any) -> HttpResponse:
        services.change_password(actor=form.user, password=form.cleaned_data["new_password1"])
        throttle.forget_attempts(self.request, form.user.username)
        messages.success(self.request, _("Your password is set. Log in with it."))
        return redirect("accounts:login")


@login_not_required
def admin_login(request: HttpRequest) -> HttpResponse:
    if isinstance(request.user, User):
        request.user.require(Role.ADMIN)
        return redirect("admin:index")
    return auth.redirect_to_login(request.GET.get("next", "/admin/"))


def note_language(user: User) -> None:
    User.objects.filter(pk=user.pk).update(browser_language=get_language())
