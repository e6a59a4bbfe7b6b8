"""Limits on how long the database waits for a lock, and telling when such a wait ran out."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

from django.conf import settings
from django.db import Error, connection
from django.db.backends.signals import connection_created
from django.dispatch import receiver

# PostgreSQL's lock_not_available and deadlock_detected.
_LOCK_CODES = {"55P03", "40P01"}


@receiver(connection_created)
def _bound_waits(connection: Any, **_: Any) -> None:
    if connection.vendor == "postgresql":
        with connection.connection.cursor() as cursor:
            # The second frees the locks of a process that froze, where no job's lease does.
            cursor.execute(
                "SET lock_timeout = %s; SET idle_in_transaction_session_timeout = %s",
                [f"{settings.LOCK_WAIT_SECONDS}s", f"{max(60, 5 * settings.JOB_LEASE_SECONDS)}s"],
            )


def is_lock_timeout(error: BaseException) -> bool:
    """True if someone else held a lock, so that the same work may well succeed later."""
    cause = error
    while cause.__cause__:
        cause = cause.__cause__
    if isinstance(cause, sqlite3.OperationalError):
        return getattr(cause, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY
    return getattr(cause, "pgcode", None) in _LOCK_CODES


def lock_wait(seconds: float) -> AbstractContextManager[None]:
    """Within the block, wait this long for each lock."""
    name = "busy_timeout" if connection.vendor == "sqlite" else "lock_timeout"
    # To PostgreSQL, zero means for ever.
    return session_setting(name, str(max(1, round(1000 * seconds))))


@contextmanager
def unless_locked(seconds: float = 0) -> Iterator[None]:
    """Give the block up if it must wait longer. It is one statement or one transaction."""
    try:
        with lock_wait(seconds):
            yield
    except Exception as error:
        if not is_lock_timeout(error):
            raise


@contextmanager
def session_setting(name: str, value: str) -> Iterator[None]:
    """Change a setting of PostgreSQL, or a pragma of SQLite, for the length of the block."""
    before = _swap(name, value)
    try:
        yield
    finally:
        # A lost connection, or the rollback of a failed transaction, puts it back too.
        with suppress(Error):
            if connection.connection is not None:
                _swap(name, before)


def _swap(name: str, value: str) -> str:
    # The driver's own cursor, since this is no query of the application's.
    with connection.cursor() as wrapper, connection.wrap_database_errors:
        cursor = wrapper.cursor
        if connection.vendor == "sqlite":
            before = cursor.execute(f"PRAGMA {name}").fetchone()[0]
            cursor.execute(f"PRAGMA {name} = {value}")
            return str(before)
        cursor.execute("SELECT current_setting(%s), set_config(%s, %s, false)", [name, name, value])
        return str(cursor.fetchone()[0])
