"""A real deployment in small: gunicorn, two workers and two schedulers, on the test database."""

import json
from contextlib import ExitStack, closing, contextmanager

import psycopg2
from django.db import connection
from redis import Redis

from planning.people.tokens import create_token
from tests.support.servers import BEAT, GUNICORN, WORKER, Process, free_port, wait_until
from tests.support.visitor import Visitor

LEASE_SECONDS = 3
GATE = 1
AT_GATE = "FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
# Holds a worker in the middle of storing any chunk but the first, while the test holds the gate.
GATE_TRIGGER = f"""
    CREATE FUNCTION wait_at_gate() RETURNS trigger LANGUAGE plpgsql AS
    $$ BEGIN PERFORM pg_advisory_xact_lock_shared({GATE}); RETURN NEW; END $$;
    CREATE TRIGGER gate AFTER UPDATE ON forecasting_runchunk FOR EACH ROW
    WHEN (NEW.is_done AND NEW.first_row > 0) EXECUTE FUNCTION wait_at_gate()
"""


class Cluster(ExitStack):
    def __init__(self, database_url, broker, planner):
        super().__init__()
        self.database_url, self.broker, self.planner = database_url, broker, planner
        self.token = create_token(actor=planner, name="Faults")
        self.processes = []

    def start(self):
        _execute(GATE_TRIGGER)
        self.callback(_execute, "DROP FUNCTION wait_at_gate CASCADE")
        address = f"127.0.0.1:{free_port()}"
        self.visitor = Visitor(f"http://{address}")
        self.workers = [self._start_worker() for _ in range(2)]
        for command in (BEAT, BEAT, [*GUNICORN, "--bind", address, "--workers", 1]):
            self._start(command)
        self.wait_until(lambda: self.visitor.health().get("status") == "ok")

    def replace_worker(self):
        self.workers.pop(0).kill()
        self.workers.append(self._start_worker())

    def post(self, path, **body):
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        answer = self.visitor.open(f"/api/v1/{path}", json.dumps(body).encode(), headers)
        assert answer.status < 300, answer.body
        return json.loads(answer.body or "{}")

    def wait_until(self, condition):
        def logs():
            return "\n".join(f"{one.popen.args}\n{one.output[-3000:]}" for one in self.processes)

        return wait_until(condition, logs, seconds=90)

    def wait_for_empty_queues(self):
        with Redis.from_url(self.broker.url) as redis:
            self.wait_until(lambda: not redis.keys("celery*") and not redis.hlen("unacked"))

    @contextmanager
    def gate_closed(self):
        with closing(psycopg2.connect(self.database_url)) as holder:
            holder.cursor().execute(f"SELECT pg_advisory_lock({GATE})")
            yield

    def wait_for_workers_at_gate(self):
        self.wait_until(lambda: _execute(f"SELECT count(*) {AT_GATE}") == len(self.workers))

    def drop_connections_at_gate(self):
        _execute(f"SELECT pg_terminate_backend(pid, 5000) {AT_GATE}")

    def _start_worker(self):
        return self._start([*WORKER, "--hostname", f"worker{len(self.processes)}"])

    def _start(self, command):
        environment = {
            "DATABASE_URL": self.database_url,
            "REDIS_URL": self.broker.url,
            "CONSENSA_JOB_LEASE_SECONDS": str(LEASE_SECONDS),
            "CELERY_SKIP_CHECKS": "1",
        }
        self.processes.append(self.enter_context(Process(command, environment)))
        return self.processes[-1]


def _execute(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchone()[0] if cursor.description else None
