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
LOCK_WAIT_SECONDS = 6
# While the test holds one, a worker is held in the middle of a transaction: at RESULTS when it
# stores any chunk but the first, and at SNAPSHOT when it has locked the portfolio.
RESULTS, SNAPSHOT = 1, 2
AT_GATE = "FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
GATE_TRIGGERS = f"""
    CREATE FUNCTION wait_at_gate() RETURNS trigger LANGUAGE plpgsql SET lock_timeout = 0 AS
    $$ BEGIN PERFORM pg_advisory_xact_lock_shared(TG_ARGV[0]::int); RETURN NEW; END $$;
    CREATE TRIGGER results AFTER UPDATE ON forecasting_runchunk FOR EACH ROW
    WHEN (NEW.is_done AND NEW.first_row > 0) EXECUTE FUNCTION wait_at_gate({RESULTS});
    CREATE TRIGGER snapshot AFTER INSERT ON forecasting_runchunk FOR EACH ROW
    EXECUTE FUNCTION wait_at_gate({SNAPSHOT})
"""


class Cluster(ExitStack):
    def __init__(self, database_url, broker, planner):
        super().__init__()
        self.database_url, self.broker, self.planner = database_url, broker, planner
        self.token = create_token(actor=planner, name="Faults")
        self.processes = []

    def start(self):
        _execute(GATE_TRIGGERS)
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

    def call(self, path, body=None):
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        data = None if body is None else json.dumps(body).encode()
        return self.visitor.open(f"/api/v1/{path}", data, headers)

    def post(self, path, **body):
        answer = self.call(path, body)
        assert answer.status < 300, answer.body
        return json.loads(answer.body or "{}")

    def wait_until(self, condition):
        def logs():
            return "\n".join(f"{one.popen.args}\n{one.output[-3000:]}" for one in self.processes)

        return wait_until(condition, logs, seconds=90)

    def wait_for_empty_queues(self):
        with Redis.from_url(self.broker.url) as redis:
            self.wait_until(lambda: not redis.keys("celery*"))

    @contextmanager
    def holding(self, statement):
        with closing(psycopg2.connect(self.database_url)) as holder:
            holder.cursor().execute(statement)
            yield

    def gate_closed(self, gate=RESULTS):
        return self.holding(f"SELECT pg_advisory_lock({gate})")

    def worker_at_gate(self):
        port = self.wait_until(
            lambda: _execute(
                f"SELECT max(client_port) FROM pg_stat_activity WHERE pid IN (SELECT pid {AT_GATE})"
            )
        )
        return next(
            worker
            for worker in self.workers
            for member in worker.family()
            if any(one.laddr.port == port for one in member.net_connections())
        )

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
            "CONSENSA_LOCK_WAIT_SECONDS": str(LOCK_WAIT_SECONDS),
            "CONSENSA_METRICS_TOKEN": self.token,
            "CELERY_SKIP_CHECKS": "1",
        }
        self.processes.append(self.enter_context(Process(command, environment)))
        return self.processes[-1]


def _execute(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchone()[0] if cursor.description else None
