from datetime import timedelta

from django.contrib.sessions.backends.db import SessionStore

from planning.jobs.registry import periodic


@periodic(timedelta(days=1))
def forget_expired_sessions() -> None:
    SessionStore.clear_expired()
