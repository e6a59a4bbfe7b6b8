from datetime import timedelta

import pytest
from django.utils import timezone

from planning.jobs.clock import run_periodic_tasks
from planning.jobs.models import Job
from planning.text import Message

HTMX = {"HX-Request": "true"}


@pytest.fixture
def job(planner):
    return Job.objects.create(
        kind="mail", title=Message("Sending mail"), actor=planner, arguments={"notices": []}
    )


def test_the_page_follows_the_job_and_moves_on_when_it_is_done(job, planner, client_of):
    client = client_of(planner)
    Job.objects.update(state="running", progress=0.4, step=Message("Halfway"), next_path="/inbox/")
    page = client.get(job.get_absolute_url(), headers=HTMX).text
    assert all(text in page for text in ('value="40"', "Halfway", "every 1s", "Cancel"))
    Job.objects.update(state="done")
    assert client.get(job.get_absolute_url(), headers=HTMX)["HX-Redirect"] == "/inbox/"
    assert "See the result" in client.get(job.get_absolute_url() + "?stay").text


def test_a_planner_cancels_and_tries_again(job, planner, client_of, run_jobs):
    client = client_of(planner)
    page = client.post(f"/jobs/{job.pk}/cancel/", follow=True).text
    assert "Try again" in page
    assert "every 1s" not in page
    client.post(f"/jobs/{job.pk}/retry/")
    run_jobs()
    assert Job.objects.get().state == "done"


def test_others_cannot_see_the_job_and_an_admin_cannot_steer_it(job, expert, admin, client_of):
    assert client_of(expert).get(job.get_absolute_url()).status_code == 404
    assert client_of(expert).get("/api/v1/jobs/").json()["results"] == []
    assert "Cancel" not in client_of(admin).get(job.get_absolute_url()).text
    assert client_of(admin).post(f"/jobs/{job.pk}/cancel/").status_code == 403


def test_a_job_that_nobody_comes_for_says_so(job, planner, client_of):
    client = client_of(planner)
    assert "standing still" not in client.get(job.get_absolute_url()).text
    Job.objects.update(created_at=timezone.now() - timedelta(minutes=2))
    assert "standing still" in client.get(job.get_absolute_url()).text
    run_periodic_tasks()
    assert "standing still" not in client.get(job.get_absolute_url()).text


def test_the_list_hides_parts_and_takes_few_queries(
    job, planner, client_of, django_assert_max_num_queries
):
    Job.objects.create(kind="part", title=Message("A part"), parent=job)
    for _ in range(20):
        Job.objects.create(kind="x", title=job.title, actor=planner, error=Message("No luck."))
    client = client_of(planner)
    with django_assert_max_num_queries(9):
        page = client.get("/jobs/").text
    assert "No luck." in page
    assert "A part" not in page


def test_the_api_reports_and_cancels(job, planner, client_of):
    client, address = client_of(planner), f"/api/v1/jobs/{job.pk}/"
    assert client.get(address).json()["is_active"] is True
    assert client.post(address + "retry/").status_code == 409
    assert client.post(address + "cancel/").json()["state"] == "cancelled"
    assert client.get("/api/v1/jobs/?state=queued").json()["count"] == 0
