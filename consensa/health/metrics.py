"""Figures for Prometheus. Requests are counted here; the rest is read from the database."""

import os
from collections.abc import Iterator
from datetime import datetime, timedelta

from django.db import Error
from django.db.models import Count, Max, Min
from django.utils import timezone
from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from planning.inbox.mail import MAIL_JOBS
from planning.inbox.models import Notice
from planning.jobs.models import Job, PeriodicTask
from planning.jobs.pause import is_paused
from planning.jobs.states import due_jobs

_THIS_PROCESS = CollectorRegistry()
REQUESTS = Counter(
    "consensa_requests", "Requests answered.", ["route", "method", "status"], registry=_THIS_PROCESS
)
REQUEST_SECONDS = Histogram(
    "consensa_request_seconds",
    "Time taken to answer.",
    ["route"],
    buckets=(0.05, 0.1, 0.3, 1, 3, 10, 30),
    registry=_THIS_PROCESS,
)


def exposition() -> bytes:
    web = _THIS_PROCESS
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        MultiProcessCollector(web := CollectorRegistry())
    stored = CollectorRegistry()
    stored.register(DatabaseCollector())
    return generate_latest(web) + generate_latest(stored)


class DatabaseCollector(Collector):
    def collect(self) -> Iterator[Metric]:
        try:
            figures = [*_jobs(), *_mail()]
        except Error:
            figures = []
        yield _gauge("database_up", "1 if the database answered.", bool(figures))
        yield from figures


def _jobs() -> Iterator[Metric]:
    jobs = Job.objects.order_by()
    counts = GaugeMetricFamily("consensa_jobs", "Jobs and parts kept.", labels=["kind", "state"])
    for kind, state, count in jobs.values_list("kind", "state").annotate(Count("pk")):
        counts.add_metric([kind, state], count)
    yield counts
    failed = jobs.filter(state=Job.State.FAILED, parent=None, finished_at__gt=_an_hour_ago())
    yield _gauge("jobs_failed_last_hour", "Jobs that failed in the last hour.", failed.count())
    due = due_jobs().aggregate(at=Min("due_at"))["at"]
    yield _gauge("queue_age_seconds", "The longest that a job has waited for a worker.", _age(due))
    if ticked := PeriodicTask.objects.aggregate(at=Max("began_at"))["at"]:
        yield _gauge("clock_age_seconds", "Time since the last tick.", _age(ticked))
    yield _gauge("paused", "1 while schedules and mail are paused.", is_paused())


def _mail() -> Iterator[Metric]:
    sent = Notice.objects.filter(mailed_at__gt=_an_hour_ago())
    yield _gauge("mail_sent_last_hour", "Notices mailed in the last hour.", sent.count())
    jobs = Job.objects.filter(kind__in=MAIL_JOBS)
    failed = jobs.filter(state=Job.State.FAILED, finished_at__gt=_an_hour_ago())
    yield _gauge("mail_failed_last_hour", "Mail jobs given up in the last hour.", failed.count())
    oldest = jobs.filter(state__in=Job.ACTIVE).aggregate(at=Min("created_at"))["at"]
    yield _gauge("mail_age_seconds", "The age of the oldest mail still to be sent.", _age(oldest))


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"consensa_{name}", meaning, value=float(value))


def _an_hour_ago() -> datetime:
    return timezone.now() - timedelta(hours=1)


def _age(since: datetime | None) -> float:
    return max((timezone.now() - since).total_seconds(), 0) if since else 0
