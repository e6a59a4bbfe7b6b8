from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from consensa.health.probes import probe

WORDS = {True: "ok", False: "down", None: "not used"}


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    parts = probe()
    is_well = False not in parts.values()
    answer = {"status": WORDS[is_well]} | {name: WORDS[alive] for name, alive in parts.items()}
    return JsonResponse(answer, status=200 if is_well else 503)
