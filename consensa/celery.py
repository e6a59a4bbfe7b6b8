import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "consensa.settings")

app = Celery("consensa")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()
