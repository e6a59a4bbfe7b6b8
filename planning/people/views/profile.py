"""A user's own account."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import translation
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planning.people import services, tokens
from planning.people.forms import PASSWORD_HINT, ProfileForm, TokenForm
from planning.web.views import Request


def profile(request: Request) -> HttpResponse:
    form = ProfileForm(request.POST or None, instance=request.user)
    if form.is_valid():
        services.save_profile(actor=form.save(commit=False))
        with translation.override(request.user.language or translation.get_language()):
            messages.success(request, _("Saved."))
        return redirect("accounts:profile")
    return render(request, "planning/people/profile.html", {"form": form})


def password(request: Request) -> HttpResponse:
    form = PasswordChangeForm(request.user, request.POST or None)
    form.fields["new_password1"].help_text = PASSWORD_HINT
    if form.is_valid():
        services.change_password(actor=request.user, password=form.cleaned_data["new_password1"])
        update_session_auth_hash(request, request.user)
        messages.success(request, _("Your password is changed."))
        return redirect("accounts:profile")
    return render(request, "planning/people/profile.html", {"form": form})


def token_list(request: Request) -> HttpResponse:
    form, secret = TokenForm(request.POST or None), None
    if form.is_valid():
        secret = tokens.create_token(actor=request.user, **form.cleaned_data)
        form = TokenForm()
    context = {"form": form, "secret": secret, "tokens": request.user.tokens.all()}
    return render(request, "planning/people/tokens.html", context)


@require_POST
def revoke_token(request: Request, token_id: int) -> HttpResponse:
    tokens.revoke_token(actor=request.user, token_id=token_id)
    messages.success(request, _("The token no longer works."))
    return redirect("accounts:tokens")
