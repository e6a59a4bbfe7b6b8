"""What to call for each kind of job. Topics register in their `tasks.py`."""

from collections.abc import Callable

from planning.jobs.models import Job

Handler = Callable[[Job], None]
HANDLERS: dict[str, Handler] = {}


def job_handler(kind: str) -> Callable[[Handler], Handler]:
    """A handler may be called again after a crash, so it must be safe to repeat."""

    def register(handler: Handler) -> Handler:
        HANDLERS[kind] = handler
        return handler

    return register
