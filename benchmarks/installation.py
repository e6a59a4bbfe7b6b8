"""A private installation on PostgreSQL and Redis, for benchmarks that need the whole product.

with installed() as site:  # Import models only after this.
    with site.workers(2), site.web() as address: ...
"""

import io
import os
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import django
import numpy as np
import psutil
from django.core.management import call_command
from django.db import connection

from tests.support.servers import BEAT, GUNICORN, WORKER, Process, free_port, postgres, redis
from tests.support.visitor import Visitor


@dataclass
class Installation:
    environment: dict[str, str]
    processes: list[Process] = field(default_factory=list)

    @contextmanager
    def workers(self, count: int = 2) -> Iterator[None]:
        with ExitStack() as stack:
            command = [*WORKER, "--loglevel", "info", "--hostname"]
            started = [self._start(stack, [*command, f"worker{at}"]) for at in range(count)]
            for worker in started:
                worker.wait_for("ready.", seconds=900)
            yield

    @contextmanager
    def clock(self) -> Iterator[None]:
        """Beat, without which a job that was postponed is never sent again."""
        with Process(BEAT, self.environment):
            yield

    @contextmanager
    def web(self) -> Iterator[str]:
        """Gunicorn as it is deployed. Gives its address."""
        host = f"127.0.0.1:{free_port()}"
        with ExitStack() as stack:
            server = self._start(stack, [*GUNICORN, "--bind", host])
            server.wait_until(Visitor(f"http://{host}").health)
            yield f"http://{host}"

    def peak_megabytes(self) -> float:
        """The most memory that any running worker or web process has held (Linux)."""
        peaks = [0]
        for member in (one for process in self.processes for one in process.family()):
            with suppress(OSError):  # Celery replaces a process that has grown large.
                status = Path(f"/proc/{member.pid}/status").read_text().splitlines()
                peaks += [int(line.split()[1]) for line in status if line.startswith("VmHWM")]
        return max(peaks) / 1024

    def worker_cpu_seconds(self) -> float:
        """Of the running processes, and of the children that they have replaced."""
        seconds = 0.0
        for member in (one for process in self.processes for one in process.family()):
            with suppress(psutil.NoSuchProcess):
                seconds += sum(member.cpu_times()[:4])
        return seconds

    def _start(self, stack: ExitStack, command: list[str]) -> Process:
        self.processes.append(stack.enter_context(Process(command, self.environment)))
        return self.processes[-1]


@contextmanager
def installed() -> Iterator[Installation]:
    """Sets Django up in this process. Jobs that it starts go to the workers."""
    with postgres(durable=True) as server, redis() as broker, tempfile.TemporaryDirectory() as data:
        environment = {
            "DATABASE_URL": server.create("benchmark"),
            "REDIS_URL": broker.url,
            "CONSENSA_DATA_DIR": data,
            # A benchmark that is run at low priority may need a longer one.
            "CONSENSA_JOB_LEASE_SECONDS": os.environ.get("CONSENSA_JOB_LEASE_SECONDS", ""),
        }
        os.environ.update(environment, DJANGO_SETTINGS_MODULE="consensa.settings")
        django.setup()
        call_command("prepare", stdout=io.StringIO())
        yield Installation(environment)
        connection.close()


def milliseconds(visitor: Visitor, paths: Iterable[str]) -> np.ndarray:
    """How long each page took to arrive whole, one after the other."""
    times = []
    for path in paths:
        started = time.perf_counter()
        visitor.text(path)
        times.append(1000 * (time.perf_counter() - started))
    return np.array(times)
