import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connection

from planning.triggers import check_triggers

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "consensa.settings")
application = get_wsgi_application()
check_triggers()
connection.close()

if not settings.REDIS_URL:
    from planning.jobs.background import start_background

    start_background()
