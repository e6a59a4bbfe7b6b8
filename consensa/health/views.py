from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from consensa.health.metrics import exposition
from consensa.health.probes import DOWN, OK, probe


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    parts = probe()
    is_well = DOWN not in parts.values()
    return JsonResponse({"status": OK if is_well else DOWN} | parts, status=200 if is_well else 503)


@require_safe
@never_cache
def livez(request: HttpRequest) -> JsonResponse:
    """This process answers. It asks nothing of the database, which a restart would not mend."""
    return JsonResponse({"status": OK})


@require_safe
@never_cache
def metrics_page(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        return JsonResponse({"detail": "Set CONSENSA_METRICS_TOKEN to turn this on."}, status=404)
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(token, settings.METRICS_TOKEN):
        detail = {"detail": "Send the metrics token as a bearer token."}
        return JsonResponse(detail, status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(exposition(), content_type="text/plain; version=0.0.4; charset=utf-8")
