from datetime import timedelta
from unittest.mock import patch

import pytest
from django.core.exceptions import PermissionDenied
from django.db import OperationalError
from django.utils import timezone

from planning.catalogue.models import Family
from planning.inbox.services import mark_read
from planning.jobs import states
from planning.jobs.clock import run_periodic_tasks, sweep
from planning.jobs.models import Job
from planning.jobs.registry import KINDS, PERIODIC_TASKS, job_handler, periodic
from planning.jobs.selectors import progress_of
from planning.jobs.services import (
    JobStopped,
    cancel_job,
    completing,
    report_progress,
    retry_job,
    split_job,
    start_job,
)
from planning.jobs.tasks import run_job
from planning.text import Conflict, Message, Refusal


@pytest.fixture(autouse=True)
def _forget_what_is_registered(db):
    with patch.dict(KINDS), patch.dict(PERIODIC_TASKS):
        yield


def start(kind, actor=None):
    return start_job(kind, Message("Test work"), actor=actor, arguments={})


def fresh(job):
    return Job.objects.get(pk=job.pk)


def age(job, **fields):
    past = {name: timezone.now() - timedelta(seconds=value) for name, value in fields.items()}
    Job.objects.filter(pk=job.pk).update(**past)


def write(job):
    with completing(job):
        Family.objects.create(name=f"{job.pk}/{job.attempts}")


def split_in_three(job):
    split_job(job, kind="part", parts=[{"n": n} for n in range(3)], then="join")


def test_a_job_waits_for_the_commit_and_a_second_delivery_does_nothing(run_jobs):
    job_handler("write")(write)
    job = start("write")
    assert not Family.objects.exists()
    run_jobs()
    run_job(job.pk)
    assert (fresh(job).state, Family.objects.count()) == ("done", 1)


def test_a_refusal_fails_the_job_with_its_reason_and_a_retry_can_succeed(planner, run_jobs):
    calls = []

    @job_handler("fussy", on_stop=lambda job: calls.append(job.state), on_retry=calls.append)
    def fussy(job):
        if not calls:
            raise Refusal("Row 7 is empty.")

    job = start("fussy", planner)
    run_jobs()
    assert (fresh(job).state, str(fresh(job).error)) == ("failed", "Row 7 is empty.")
    retry_job(actor=planner, job=job)
    run_jobs()
    assert (fresh(job).state, fresh(job).error, calls) == ("done", None, ["failed", job])
    with pytest.raises(Conflict):
        retry_job(actor=planner, job=job)


def test_a_bug_fails_the_job_and_undoes_its_last_writes():
    @job_handler("broken")
    def broken(job):
        with completing(job):
            Family.objects.create(name="half")
            raise KeyError("oops")

    job = start("broken")
    with pytest.raises(KeyError):
        run_job(job.pk)
    assert "KeyError" in str(fresh(job).error)
    assert not Family.objects.exists()


def test_a_database_hiccup_is_tried_again(run_jobs):
    @job_handler("unlucky")
    def unlucky(job):
        if job.attempts == 1:
            raise OperationalError("deadlock detected")

    job = start("unlucky")
    with pytest.raises(OperationalError):
        run_job(job.pk)
    run_jobs()
    assert (fresh(job).state, fresh(job).attempts) == ("done", 2)


def test_work_that_this_version_does_not_know_fails_with_a_reason(run_jobs):
    job = start("retired")
    run_jobs()
    assert "retired" in str(fresh(job).error)


def test_a_worker_given_up_for_dead_can_write_nothing(run_jobs):
    job_handler("write")(write)
    zombie = states.claim(start("write").pk)
    age(zombie, heartbeat_at=61)
    sweep()
    successor = states.claim(zombie.pk)
    with pytest.raises(JobStopped):
        write(zombie)
    states.fail(zombie, Message("Too late"))
    write(successor)
    assert fresh(zombie).state == "done"
    assert [family.name for family in Family.objects.all()] == [f"{zombie.pk}/2"]


def test_a_cancel_during_the_last_writes_undoes_them(planner):
    job = states.claim(start("write", planner).pk)
    with pytest.raises(JobStopped), completing(job):
        Family.objects.create(name="half")
        cancel_job(actor=planner, job=job)
    assert not Family.objects.exists()


def test_a_living_job_keeps_its_lease_until_the_time_limit():
    job = states.claim(start("slow").pk)
    age(job, heartbeat_at=50, started_at=7000)
    sweep()
    assert fresh(job).state == "running"
    age(job, started_at=7300)
    sweep()
    assert str(fresh(job).error) == "This work was stopped after 120 min."


def test_a_job_that_keeps_killing_its_worker_fails_after_three_tries():
    stops = []
    job_handler("fatal", on_stop=stops.append)(write)
    job = start("fatal")
    for expected in ("queued", "queued", "failed"):
        age(states.claim(job.pk), heartbeat_at=61)
        sweep()
        assert fresh(job).state == expected
    assert "broke off 3 times" in str(fresh(job).error)
    assert stops == [job]


def test_a_job_whose_message_was_lost_is_sent_again(run_jobs):
    job_handler("write")(write)
    job = Job.objects.create(kind="write", title=Message("Lost"))
    sweep()
    run_jobs()
    assert fresh(job).state == "queued"
    age(job, sent_at=61)
    sweep()
    run_jobs()
    assert fresh(job).state == "done"


def test_the_parts_of_a_run_that_is_moving_are_not_sent_again(planner):
    job = states.claim(start("whole", planner).pk)
    split_in_three(job)
    first, *in_line = job.parts.all()
    states.finish(states.claim(first.pk))
    for part in in_line:
        age(part, sent_at=600)
    with patch("planning.jobs.clock.send_after_commit") as send:
        sweep()
        send.assert_not_called()
        age(first, heartbeat_at=61)
        sweep()
    assert set(send.call_args.args[0]) == set(in_line)


def test_admins_hear_of_a_repeated_failure_once_until_they_have_read_it(admin, planner, run_jobs):
    for _ in range(2):
        job = start("retired", planner)
        run_jobs()
    notice = admin.notices.get()
    assert (str(notice), notice.body) == ("Failed: Test work", fresh(job).error)
    mark_read(actor=admin)
    start("retired")
    run_jobs()
    assert (admin.notices.count(), planner.notices.count()) == (2, 0)


def test_a_stop_hook_that_failed_is_called_again_and_then_never(planner):
    calls = []

    def flaky(job):
        calls.append(job)
        if len(calls) == 1:
            raise OSError

    job_handler("tidy", on_stop=flaky)(write)
    cancel_job(actor=planner, job=start("tidy"))
    sweep()
    sweep()
    assert len(calls) == 2


def test_parts_move_the_bar_and_the_continuation_follows_the_last(run_jobs):
    seen = []
    job_handler("whole")(split_in_three)
    job_handler("part")(lambda part: seen.append(progress_of(part.parent)))
    job_handler("join")(lambda job: seen.append("joined"))
    job = start("whole")
    run_jobs()
    assert seen == [0, pytest.approx(0.95 / 3), pytest.approx(0.95 * 2 / 3), "joined"]
    assert fresh(job).state == "done"


def test_one_failed_part_fails_the_whole_and_a_retry_starts_from_the_top(planner, run_jobs):
    done, stops = [], []
    job_handler("whole", on_stop=stops.append)(split_in_three)
    job_handler("join")(write)

    @job_handler("part")
    def part(job):
        if job.arguments["n"] == 1 and not stops:
            raise Refusal("No luck.")
        done.append(job.arguments["n"])

    job = start("whole", planner)
    run_jobs()
    assert (str(fresh(job).error), done, stops) == ("No luck.", [0], [job])
    retry_job(actor=planner, job=job)
    run_jobs()
    assert (fresh(job).state, done, job.parts.count()) == ("done", [0, 0, 1, 2], 3)


def test_cancelling_stops_running_and_waiting_parts(planner):
    job = states.claim(start("whole", planner).pk)
    split_in_three(job)
    running = states.claim(job.parts.first().pk)
    cancel_job(actor=planner, job=job)
    with pytest.raises(JobStopped):
        report_progress(running, 0.5)
    assert set(Job.objects.values_list("state", flat=True)) == {"cancelled"}


def test_only_a_planner_or_the_starter_may_cancel(planner, expert, admin, approver):
    job = start("write", expert)
    for outsider in (approver, admin):
        with pytest.raises(PermissionDenied):
            cancel_job(actor=outsider, job=job)
    cancel_job(actor=expert, job=job)
    with pytest.raises(Conflict, match="already ended"):
        cancel_job(actor=planner, job=job)


def test_a_periodic_task_runs_once_in_its_interval_whatever_the_others_do(time_machine):
    calls = []

    @periodic()
    def broken():
        raise OSError

    @periodic(timedelta(hours=1))
    def hourly():
        calls.append(1)

    time_machine.move_to(timezone.now())
    for minutes, expected in ((0, 1), (59, 1), (2, 2), (-600, 3)):
        time_machine.shift(timedelta(minutes=minutes))
        run_periodic_tasks()
        assert len(calls) == expected


def test_old_parts_are_forgotten_and_their_job_is_kept(run_jobs):
    job_handler("whole")(split_in_three)
    job_handler("part")(write)
    job_handler("join")(write)
    old, recent = start("whole"), start("whole")
    run_jobs()
    age(old, finished_at=8 * 86_400)
    run_periodic_tasks()
    assert (fresh(old).parts.count(), recent.parts.count()) == (0, 3)
