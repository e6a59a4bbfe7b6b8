"""Private PostgreSQL and Redis on loopback, and Consensa's own processes, for tests and benchmarks.

with postgres() as database, redis() as broker:
    environment = {"DATABASE_URL": database.create("name"), "REDIS_URL": broker.url}
    with Process(WORKER, environment): ...
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil
import psycopg2

ROOT = Path(__file__).resolve().parents[2]
CONSENSA = [sys.executable, "-m", "consensa"]
CELERY = [sys.executable, "-m", "celery", "--app", "consensa.celery"]
WORKER = [*CELERY, "worker", "--concurrency", "1", "--without-mingle", "--without-gossip"]
BEAT = [*CELERY, "beat"]
GUNICORN = [sys.executable, "-m", "gunicorn", "--config", "python:consensa.server.gunicorn"]


class NotInstalled(Exception):
    pass


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what, seconds=120):
    """The condition's first true value. `what` may be a function, to tell what went wrong."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Gave up waiting for {what() if callable(what) else what}")
        time.sleep(0.05)
    return value


def clean_environment(extra=None):
    """This process's variables, less any that would lead to a developer's own installation."""
    ours = ("CONSENSA_", "CELERY_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "PYTHONDONTWRITE")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return kept | {"PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": "1"} | dict(extra or {})


class Process:
    """A command with its output kept. Leaving the block kills it and its children."""

    def __init__(self, command, environment=None, *, stop_signal=None, **options):
        self.folder = Path(tempfile.mkdtemp(prefix="consensa-process-"))
        self.stop_signal = stop_signal
        defaults = {"CONSENSA_DATA_DIR": str(self.folder / "data")}
        with (self.folder / "output").open("wb") as output:
            self.popen = subprocess.Popen(
                [str(word) for word in command],
                env=clean_environment(defaults | dict(environment or {})),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                **{"cwd": self.folder} | options,
            )
        self.pid = self.popen.pid

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.stop_signal and self.popen.poll() is None:
            self.popen.send_signal(self.stop_signal)
            with suppress(subprocess.TimeoutExpired):
                self.popen.wait(10)
        self.kill()
        shutil.rmtree(self.folder, ignore_errors=True)

    @property
    def output(self):
        return (self.folder / "output").read_text(errors="replace")

    def family(self):
        if self.popen.poll() is not None:
            return []
        process = psutil.Process(self.pid)
        return [process, *process.children(recursive=True)]

    def kill(self):
        """As a power cut would."""
        for member in self.family():
            with suppress(psutil.NoSuchProcess):
                member.kill()
        self.popen.wait()

    @contextmanager
    def frozen(self, *, only_children=False):
        """As a paused virtual machine would be: its connections stay open."""
        members = self.family()[only_children:]
        for member in members:
            member.suspend()
        try:
            yield
        finally:
            for member in members:
                with suppress(psutil.NoSuchProcess):
                    member.resume()

    def wait_until(self, condition, seconds=120):
        def holds():
            has_ended = self.popen.poll() is not None
            value = condition()
            if has_ended and not value:
                raise RuntimeError(f"{self.popen.args} ended:\n{self.output}")
            return value

        return wait_until(holds, lambda: f"{self.popen.args}:\n{self.output}", seconds)

    def wait_for(self, text, seconds=120):
        self.wait_until(lambda: text in self.output, seconds)
        return self.output


class Postgres:
    def __init__(self, port):
        self.port = port

    def url(self, name="postgres"):
        return f"postgresql://consensa@127.0.0.1:{self.port}/{name}"

    def execute(self, statement):
        with closing(psycopg2.connect(self.url())) as connection:
            connection.autocommit = True
            connection.cursor().execute(statement)

    def create(self, name):
        self.execute(f'CREATE DATABASE "{name}"')
        return self.url(name)

    def answers(self):
        with suppress(psycopg2.OperationalError):
            self.execute("SELECT 1")
            return True
        return False


def postgres_programs():
    packaged = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)
    initdb = packaged[0] if packaged else shutil.which("initdb")
    if not initdb:
        raise NotInstalled("PostgreSQL is not installed")
    return Path(initdb).resolve().parent


@contextmanager
def postgres(*, durable=False):
    """Benchmarks ask for `durable`, to pay for every commit as production does."""
    programs, server = postgres_programs(), Postgres(free_port())
    with tempfile.TemporaryDirectory(prefix="consensa-postgres-") as folder:
        options = {"cwd": folder}
        if os.geteuid() == 0:  # PostgreSQL will not run as root.
            shutil.chown(folder, "nobody")
            options["user"] = "nobody"
        initdb = [programs / "initdb", "-D", folder, "-U", "consensa", "-A", "trust", "--no-sync"]
        initdb += [
            "--encoding=UTF8",
            "--locale=C.UTF-8" if sys.platform == "linux" else "--locale=C",
        ]
        subprocess.run(initdb, check=True, capture_output=True, **options)
        command = [programs / "postgres", "-D", folder, "-h", "127.0.0.1", "-p", server.port]
        command += ["-k", "", *([] if durable else ["-F"])]
        with Process(command, stop_signal=signal.SIGQUIT, **options) as process:
            process.wait_until(server.answers)
            yield server


class Broker:
    def __init__(self):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.process = None

    def start(self):
        """It keeps nothing on disk, so every start is an empty one."""
        program = shutil.which("redis-server")
        if not program:
            raise NotInstalled("Redis is not installed")
        self.process = Process([program, "--bind", "127.0.0.1", "--port", self.port, "--save", ""])
        self.process.wait_for("Ready to accept connections")

    def stop(self):
        if self.process:
            self.process.__exit__()
            self.process = None


@contextmanager
def redis():
    broker = Broker()
    try:
        broker.start()
        yield broker
    finally:
        broker.stop()
