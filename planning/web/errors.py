"""Answers a request that fails outside a form: in JSON on the API, and with a page elsewhere."""

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults

from planning.text import Conflict, Refusal


class TooLarge(Refusal):
    """The request is beyond what the server reads."""


def status_of(refusal: Refusal) -> int:
    return 409 if isinstance(refusal, Conflict) else 413 if isinstance(refusal, TooLarge) else 400


def refused(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    status = status_of(refusal)
    if is_api(request):
        return JsonResponse({"detail": str(refusal), "field": refusal.field}, status=status)
    return HttpResponse(render_to_string("400.html", {"reason": refusal}), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, RequestDataTooBig):
        megabytes = (settings.DATA_UPLOAD_MAX_MEMORY_SIZE or 0) >> 20
        large = TooLarge("Apart from files, a request can have up to %(most)s MB.", most=megabytes)
        return refused(request, large)
    if isinstance(exception, TooManyFieldsSent):
        most = settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
        return refused(request, TooLarge("A form can have up to %(most)s fields.", most=most))
    return refused(request, Refusal("The request was not understood."))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if is_api(request):
        return JsonResponse({"detail": _("There is no such page")}, status=404)
    return defaults.page_not_found(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    if is_api(request):
        return JsonResponse({"detail": _("The server failed. Its log says why.")}, status=500)
    return defaults.server_error(request)


def is_api(request: HttpRequest) -> bool:
    return request.path_info.startswith("/api/v1/")
