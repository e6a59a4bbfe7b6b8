"""Whatever breaks under a run, it ends whole and equal to one that nothing disturbed."""

import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import date, timedelta

import numpy as np
import pytest
from celery import Celery
from django.core.management import call_command
from django.db import connection
from django.utils import timezone
from redis import Redis

from forecasting.runs.models import Run
from forecasting.runs.selectors import baseline_of, latest_run
from forecasting.runs.services import start_run
from forecasting.schedules.models import Schedule
from planning.classes.services import CLASSIFY_JOB
from planning.jobs.dispatch import RUN_JOB
from planning.jobs.models import Job, PeriodicTask
from planning.text import Message
from tests.faults.cluster import SNAPSHOT, Cluster
from tests.support.builders import make_portfolio, make_user, seasonal_sales
from tests.support.schedules import forecast_quickly, schedule

pytestmark = pytest.mark.postgres
SERIES = 600


@pytest.fixture(scope="module")
def planner(django_db_setup, django_db_blocker):
    """The module's tests share one database and one cluster, since both are slow to start."""
    with django_db_blocker.unblock():
        # pytest-django makes no tables unless some other test asks for a database.
        call_command("migrate", verbosity=0)
        yield make_user("planner", "planner")
        call_command("flush", interactive=False, verbosity=0)


@pytest.fixture(scope="module")
def undisturbed(planner):
    sales = {(f"p{n // 20}", f"s{n % 20}"): seasonal_sales(50 + n, seed=n) for n in range(SERIES)}
    portfolio = make_portfolio(sales, last=date.today())
    forecast_quickly(portfolio)
    start_run(actor=planner, portfolio=portfolio)
    run = latest_run(portfolio)
    assert run.chunks.count() >= 3, "one chunk passes the gate, and one holds each worker"
    return portfolio, baseline_of(run).mean


@pytest.fixture(scope="module")
def cluster(planner, undisturbed, postgres_server, broker):
    url = postgres_server.url(connection.settings_dict["NAME"])
    with Cluster(url, broker, planner) as cluster:
        cluster.start()
        yield cluster


@pytest.fixture
def begin(cluster, undisturbed):
    def through_the_api():
        cluster.post("runs/", portfolio=undisturbed[0].pk)
        return Run.objects.latest("pk")

    return through_the_api


@pytest.fixture
def ends_whole(cluster, undisturbed):
    def check(run):
        cluster.wait_until(lambda: not Job.objects.filter(state__in=Job.ACTIVE).exists())
        run = Run.objects.get(pk=run.pk)
        assert (run.job.state, run.job.error) == ("done", None)
        assert latest_run(run.portfolio) == run
        np.testing.assert_array_equal(baseline_of(run).mean, undisturbed[1])
        return [part.attempts for part in run.job.parts.all()]

    return check


def test_a_task_delivered_twice_is_done_once(cluster, begin, ends_whole):
    with cluster.gate_closed(), Celery(broker=cluster.broker.url, set_as_current=False) as sender:
        run = begin()
        cluster.wait_for_workers_at_gate()
        for job in [run.job, *run.job.parts.all()] * 2:
            sender.send_task(RUN_JOB, [job.pk])
    ends_whole(run)
    cluster.wait_for_empty_queues()
    assert set(ends_whole(run)) == {1}


def test_a_worker_killed_mid_run_is_replaced(cluster, begin, ends_whole):
    with cluster.gate_closed():
        run = begin()
        cluster.wait_for_workers_at_gate()
        assert run.chunks.filter(is_done=True).exists()
        assert latest_run(run.portfolio) != run, "half a run is not visible"
        cluster.replace_worker()
    assert ends_whole(run).count(2) == 1


def test_a_run_cancelled_midway_leaves_nothing_and_can_be_tried_again(cluster, begin, ends_whole):
    with ThreadPoolExecutor() as elsewhere, cluster.gate_closed():
        run = begin()
        cluster.wait_for_workers_at_gate()
        # The cancellation is stored at once; its tidying waits for the workers' rows.
        cancelling = elsewhere.submit(cluster.post, f"jobs/{run.job_id}/cancel/")
        cluster.wait_until(lambda: Job.objects.get(pk=run.job_id).state == "cancelled")
    assert cancelling.result()["state"] == "cancelled"
    assert not run.chunks.exists()
    assert latest_run(run.portfolio) != run
    cluster.post(f"jobs/{run.job_id}/retry/")
    ends_whole(run)


def test_redis_restarted_empty_mid_run_loses_nothing(cluster, begin, ends_whole):
    with cluster.gate_closed():
        run = begin()
        cluster.wait_for_workers_at_gate()
        cluster.broker.stop()
    # The message that would finish the run now has nowhere to go.
    cluster.wait_until(lambda: not Job.objects.filter(state="running").exists())
    assert Job.objects.filter(state="queued").exists()
    cluster.broker.start()
    assert set(ends_whole(run)) == {1}


def test_a_run_asked_for_while_redis_is_down_starts_when_it_is_back(cluster, begin, ends_whole):
    cluster.broker.stop()
    run = begin()
    cluster.broker.start()
    ends_whole(run)


def test_a_dropped_database_connection_costs_only_a_second_attempt(cluster, begin, ends_whole):
    with cluster.gate_closed():
        run = begin()
        cluster.wait_for_workers_at_gate()
        cluster.drop_connections_at_gate()
    assert ends_whole(run).count(2) == 2


def test_a_request_hardly_waits_for_a_frozen_redis(cluster, begin, ends_whole):
    with cluster.broker.process.frozen():
        started = time.monotonic()
        run = begin()
        assert time.monotonic() - started < 9, "less than one of a worker's own timeouts"
        assert cluster.visitor.health()["broker"] == "down"
    ends_whole(run)


def test_workers_outlast_a_redis_that_is_full(cluster, begin, ends_whole):
    with Redis.from_url(cluster.broker.url) as redis, ExitStack() as afterwards:
        with cluster.gate_closed():
            run = begin()
            cluster.wait_for_workers_at_gate()
            redis.config_set("maxmemory", 1)
            afterwards.callback(redis.config_set, "maxmemory", 0)
        cluster.wait_until(lambda: not run.chunks.filter(is_done=False).exists())
        cluster.replace_worker()
        starting = cluster.workers[-1]
        starting.wait_until(lambda: re.search("OutOfMemory|maxmemory", starting.output))
    ends_whole(run)
    assert all(worker.popen.poll() is None for worker in cluster.workers)


def test_a_frozen_workers_lock_is_freed_and_another_does_its_work(cluster, begin, ends_whole):
    with ExitStack() as freezer:
        with cluster.gate_closed(SNAPSHOT):
            run = begin()
            freezer.enter_context((frozen := cluster.worker_at_gate()).frozen())
        ends_whole(run)
    frozen.wait_for(f"Job {run.job_id} lost its database connection")
    assert set(ends_whole(run)) == {1}, "the late worker changed nothing"


def test_with_every_worker_frozen_health_says_so_and_a_request_frees_the_lock(
    cluster, begin, ends_whole
):
    with ExitStack() as freezer:
        with cluster.gate_closed(SNAPSHOT):
            run = begin()
            cluster.worker_at_gate()
            for worker in cluster.workers:
                # Their main processes go on answering pings.
                freezer.enter_context(worker.frozen(only_children=True))
        cluster.wait_until(lambda: cluster.visitor.health()["workers"] == "down")
        again = {"portfolio": run.portfolio_id}
        assert cluster.call("runs/", again).status == 503
        assert b"already going" in cluster.call("runs/", again).body
    ends_whole(run)


def test_a_locked_portfolio_uses_up_neither_threads_nor_workers(
    cluster, planner, begin, ends_whole
):
    locked = make_portfolio(
        {("held", "here"): seasonal_sales(50)}, name="Locked", last=date.today()
    )
    forecast_quickly(locked)
    lock = f"SELECT 1 FROM planning_portfolio WHERE id = {locked.pk} FOR NO KEY UPDATE"
    with cluster.holding(lock), ThreadPoolExecutor(8) as pool:
        schedule(planner, locked, frequency="daily")
        Schedule.objects.update(settled_until=timezone.now() - timedelta(days=5))
        waiting = Job.objects.create(
            kind=CLASSIFY_JOB, title=Message("Classes"), arguments={"portfolio": locked.pk}
        )
        calls = [pool.submit(cluster.call, "runs/", {"portfolio": locked.pk}) for _ in range(8)]
        cluster.wait_until(lambda: sum(call.done() for call in calls) >= 6)
        assert cluster.call("portfolios/").status == 200
        assert not all(call.done() for call in calls), "the read did not queue behind them"
        assert {call.result().status for call in calls} == {503}
        assert "Try again" in json.loads(calls[0].result().body)["detail"]

        run = begin()
        cluster.wait_until(Run.objects.filter(pk=run.pk).exclude(finished_at=None).exists)
        cluster.wait_until(Job.objects.filter(pk=waiting.pk, postponements__gt=0).exists)
        assert not locked.runs.exists()
    cluster.wait_until(locked.schedule.firings.filter(state="done").exists)
    ends_whole(run)
    waiting.refresh_from_db()
    assert (waiting.state, waiting.interruptions) == ("done", 0)


def test_metrics_are_gathered_under_gunicorn(cluster):
    cluster.call("jobs/")
    page = cluster.visitor.open("/metrics", headers={"Authorization": f"Bearer {cluster.token}"})
    assert b'consensa_requests_total{method="GET",route="api:job-list",status="200"}' in page.body


def test_two_schedulers_fire_a_missed_schedule_once(cluster, planner, undisturbed, ends_whole):
    portfolio, earlier = undisturbed[0], Run.objects.latest("pk")
    schedule(planner, portfolio, frequency="daily", opens_cycle="always")
    Schedule.objects.filter(portfolio=portfolio).update(
        settled_until=timezone.now() - timedelta(days=5)
    )
    cluster.wait_until(portfolio.cycles.exists)
    later = timezone.now() + timedelta(seconds=1)
    cluster.wait_until(PeriodicTask.objects.filter(began_at__gt=later).exists)

    ends_whole(Run.objects.get(pk__gt=earlier.pk))
    assert portfolio.cycles.count() == portfolio.schedule.firings.count() == 1
    done = f"{portfolio}: the scheduled run is done"
    assert [str(notice) for notice in planner.notices.all()].count(done) == 1
