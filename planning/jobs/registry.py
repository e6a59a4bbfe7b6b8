"""What to call for each kind of job, and periodically. Topics register in their `tasks.py`."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from planning.jobs.models import Job

Handler = Callable[[Job], None]
PeriodicFunction = Callable[[], object]


@dataclass(frozen=True)
class Kind:
    handler: Handler
    on_stop: Handler | None
    on_retry: Handler | None


@dataclass(frozen=True)
class Periodic:
    function: PeriodicFunction
    every: timedelta
    while_paused: bool


KINDS: dict[str, Kind] = {}
PERIODIC_TASKS: dict[str, Periodic] = {}


def job_handler(
    kind: str, *, on_stop: Handler | None = None, on_retry: Handler | None = None
) -> Callable[[Handler], Handler]:
    """A handler is called again after a crash, so it must be safe to repeat or use `completing`.

    `on_stop` is called once after the job, or any of its parts, failed or was cancelled.
    `on_retry` is called in the transaction that queues it again, and may refuse.
    """

    def register(handler: Handler) -> Handler:
        KINDS[kind] = Kind(handler, on_stop, on_retry)
        return handler

    return register


def periodic(
    every: timedelta = timedelta(0), *, while_paused: bool = False
) -> Callable[[PeriodicFunction], PeriodicFunction]:
    """Call a function this often, or at every tick. Long work belongs in a job that it starts."""

    def register(function: PeriodicFunction) -> PeriodicFunction:
        name = f"{function.__module__}.{function.__name__}"
        PERIODIC_TASKS[name] = Periodic(function, every, while_paused)
        return function

    return register
