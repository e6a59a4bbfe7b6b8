import os
from typing import Any

from celery import Celery, signals
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "consensa.settings")

app = Celery("consensa")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()


@signals.worker_init.connect
@signals.beat_init.connect
def require_broker(**_: Any) -> None:
    if not settings.REDIS_URL:
        raise SystemExit(
            "Workers and beat need REDIS_URL. Without it the server runs its own jobs."
        )
