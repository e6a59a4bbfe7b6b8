import os
import warnings
from typing import Any

from celery import Celery, signals
from django.conf import settings
from django.db import connection

from consensa.environment import BadSetting
from planning.triggers import check_triggers

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "consensa.settings")
try:
    _has_broker = bool(settings.REDIS_URL)
except BadSetting as error:
    raise SystemExit(str(error)) from None

app = Celery("consensa")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()


@signals.worker_init.connect
@signals.beat_init.connect
def require_broker(**_: Any) -> None:
    if not _has_broker:
        raise SystemExit(
            "Workers and beat need REDIS_URL. Without it the server runs its own jobs."
        )


@signals.worker_ready.connect
def settle_in(**_: Any) -> None:
    # Celery would repeat this page of advice, on a setting that we chose, at every reconnection.
    warnings.filterwarnings("ignore", r"\s*In Celery 5.1 we introduced")
    check_triggers()
    connection.close()
