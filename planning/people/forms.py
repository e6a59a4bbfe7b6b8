from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.forms import AuthenticationForm, BaseUserCreationForm
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.people import throttle
from planning.people.services import NO_PASSWORDS
from planning.text import Refusal

ROLE_FIELDS = [f"is_{role}" for role in Role]
PASSWORD_HINT = _("At least 8 characters, and not a common password.")


class LoginForm(AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        assert self.request
        if not settings.PASSWORDS_ENABLED:
            raise forms.ValidationError(str(NO_PASSWORDS), code="no_passwords")
        username = self.cleaned_data.get("username", "")
        try:
            throttle.count_attempt(self.request, username)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal), code="throttled") from None
        cleaned = super().clean()
        if self.get_user():
            throttle.forget_attempts(self.request, username)
        return cleaned


class FirstAdminForm(BaseUserCreationForm):
    token = forms.CharField(
        label=_("Set-up token"), help_text=_("The server printed it when it started.")
    )
    field_order = ["token"]

    class Meta:
        model = User
        fields = ["username"]
        help_texts = {"username": ""}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text = PASSWORD_HINT
        self.fields["password2"].help_text = ""


class ForgottenPasswordForm(forms.Form):
    email = forms.EmailField(label=_("Email address"))


def _language_field() -> forms.ChoiceField:
    choices = [("", _("As in the browser")), *settings.LANGUAGES]
    return forms.ChoiceField(label=_("Language"), choices=choices, required=False)


class ProfileForm(forms.ModelForm):
    language = _language_field()

    class Meta:
        model = User
        fields = ["first_name", "last_name", "email", "language"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # A first sign-on finds its account by the address, so nobody may take another's.
        self.fields["email"].disabled = bool(settings.OIDC_ISSUER)


class PersonForm(forms.ModelForm):
    language = _language_field()

    class Meta:
        model = User
        fields = [
            "username",
            "first_name",
            "last_name",
            "email",
            "language",
            *ROLE_FIELDS,
            "is_active",
        ]
        help_texts = {
            "username": "",
            "is_active": _("Untick when someone leaves. What they did is kept."),
        }


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What is it for?"), max_length=80)
    days = forms.TypedChoiceField(
        label=_("Expires"),
        choices=[
            (30, _("In 30 days")),
            (90, _("In 90 days")),
            (365, _("In a year")),
            ("", _("Never")),
        ],
        coerce=int,
        empty_value=None,
        required=False,
        initial=365,
    )
    is_read_only = forms.BooleanField(
        label=_("Read-only"),
        required=False,
        help_text=_("For a report or a spreadsheet that only fetches numbers."),
    )
