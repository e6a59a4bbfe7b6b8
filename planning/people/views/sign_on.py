"""The way to the sign-on provider, and back."""

import logging
from collections.abc import Callable
from functools import wraps

import jwt
import requests
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from mozilla_django_oidc import views

from planning.people.sign_on import library_setting
from planning.people.views.login import note_language
from planning.text import Refusal
from planning.web.views import refusals_on

# The provider is asked again each working day, so that leavers and changed groups take effect.
SESSION_SECONDS = 12 * 3600

logger = logging.getLogger(__name__)
View = Callable[[HttpRequest], HttpResponse]


class _Departure(views.OIDCAuthenticationRequestView):
    get_settings = staticmethod(library_setting)


class _Arrival(views.OIDCAuthenticationCallbackView):
    get_settings = staticmethod(library_setting)

    def login_failure(self) -> HttpResponse:
        raise Refusal("The sign-on was cancelled or took too long. Try again.")

    def login_success(self) -> HttpResponse:
        response: HttpResponse = super().login_success()
        self.request.session.set_expiry(SESSION_SECONDS)
        note_language(self.user)
        return response


def _explaining_failures(view: View) -> View:
    @login_not_required
    @wraps(view)
    def explained(request: HttpRequest) -> HttpResponse:
        with refusals_on(request):
            if not settings.OIDC_ISSUER:
                raise Refusal("Single sign-on is not set up here.")
            try:
                return view(request)
            except (requests.RequestException, jwt.PyJWTError, SuspiciousOperation) as error:
                logger.warning("Single sign-on failed: %s", error)
                messages.error(
                    request,
                    _("Single sign-on failed. Try again, or ask an admin to read the log."),
                )
        return redirect("accounts:login")

    return explained


depart = _explaining_failures(_Departure.as_view())
arrive = _explaining_failures(_Arrival.as_view())
