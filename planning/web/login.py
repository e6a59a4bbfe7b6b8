"""Requires a login, and sees to it that nothing typed is lost when one has expired."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase

from planning.web.views import is_own_path

# `static/js/drafts.js` names a form's draft in this field, and drops it on seeing this cookie.
DRAFT = "draft_id"


class LoginMiddleware(LoginRequiredMiddleware):
    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        if request.headers.get("Sec-Fetch-Dest") == "empty" or "HX-Request" in request.headers:
            # A script would follow a redirect, and put the login page inside its own.
            return HttpResponse(status=401)
        came_from = urlsplit(request.headers.get("Referer", ""))
        page = came_from._replace(scheme="", netloc="").geturl()
        if request.method == "POST" and is_own_path(page):
            # The form's own address may take nothing but posts, and the draft waits on the page.
            return redirect_to_login(page)
        return super().handle_no_permission(request, view_func)

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> Any:
        # Only a form that has been read: the API's bodies are not to be parsed here.
        draft = str(getattr(request, "_post", {}).get(DRAFT, ""))
        is_draft = draft.isalnum() and draft.isascii()
        if is_draft and response.status_code < 400 and request.user.is_authenticated:
            response.set_cookie(DRAFT, draft[:32], max_age=600, samesite="Lax")
        return response
