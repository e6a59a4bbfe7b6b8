import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from consensa.server.startup import check_triggers_if_reachable

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "consensa.settings")
application = get_wsgi_application()
check_triggers_if_reachable()

if not settings.REDIS_URL:
    from planning.jobs.background import start_background

    start_background()
