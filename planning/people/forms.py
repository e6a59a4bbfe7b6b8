from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.forms import AuthenticationForm, BaseUserCreationForm
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.people import throttle
from planning.text import Refusal

ROLE_FIELDS = [f"is_{role}" for role in Role]
PASSWORD_HINT = _("At least 8 characters, and not a common password.")


class LoginForm(AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        assert self.request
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
