from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.utils.cache import add_never_cache_headers

from planning.accounts.access import require_visible_address
from planning.text import Refusal
from planning.web.errors import not_found, refused
from planning.web.limits import check_form

# Charts set styles on their elements, and the API's docs draw icons from data addresses.
CONTENT_SECURITY_POLICY = (
    "default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)


class PageMiddleware:
    """Applies the user's language and the security policy, and explains an uncaught refusal."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if language := getattr(request.user, "language", ""):
            translation.activate(language)
        response = self.get_response(request)
        response.headers.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        if request.user.is_authenticated and "Cache-Control" not in response:
            add_never_cache_headers(response)
        return response

    def process_view(self, request: Any, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        if hasattr(view, "cls"):
            return None  # The API learns its caller and reads its body later, and checks there.
        if request.user.is_authenticated:
            require_visible_address(request.user, kwargs)
        try:
            check_form(request.POST)
        except Refusal as refusal:
            return refused(request, refusal)
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, Refusal):
            return render(request, "400.html", {"reason": error}, status=400)
        if isinstance(error, OverflowError) and "SQLite" in str(error):
            # An id in the address that is too long for the database names nothing.
            return not_found(request, error)
        return None
