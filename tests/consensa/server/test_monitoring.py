import logging
from datetime import timedelta

import pytest
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from planning.jobs.models import Job
from planning.logs import RequestIdFilter
from planning.text import Message

TOKEN = {"Authorization": "Bearer open sesame"}


@pytest.fixture
def scrape(client, settings):
    settings.METRICS_TOKEN = "open sesame"

    def value_of(name, **labels):
        text = client.get("/metrics", headers=TOKEN | {"Host": "10.1.2.3:8000"}).text
        samples = (one for family in text_string_to_metric_families(text) for one in family.samples)
        return sum(
            s.value for s in samples if s.name == name and labels.items() <= s.labels.items()
        )

    return value_of


def test_livez_answers_for_any_host_without_https_or_a_database(client, settings):
    settings.SECURE_SSL_REDIRECT = True
    assert client.get("/livez", headers={"Host": "10.1.2.3:8000"}).json() == {"status": "ok"}


def test_metrics_need_their_token(client, settings):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = "another"
    assert client.get("/metrics").status_code == 401
    assert client.get("/metrics", headers=TOKEN).status_code == 401


def test_metrics_count_requests_by_route(db, client, scrape):
    labels = {"route": "accounts:forgotten", "method": "GET", "status": "200"}
    before = scrape("consensa_requests_total", **labels)
    client.get("/accounts/reset/")
    assert scrape("consensa_requests_total", **labels) == before + 1


def test_metrics_show_the_queue_and_the_mail(db, scrape):
    now, title = timezone.now(), Message("Test work")
    earlier, later = now - timedelta(minutes=10), now + timedelta(minutes=10)
    Job.objects.create(kind="mail", title=title, created_at=earlier, due_at=later, postponements=3)
    Job.objects.create(kind="mail", title=title, state="failed", finished_at=now)
    assert scrape("consensa_queue_age_seconds") == 0, "postponed work waits for no worker"
    assert scrape("consensa_mail_age_seconds") >= 600
    assert scrape("consensa_mail_failed_last_hour") == scrape("consensa_jobs_failed_last_hour") == 1
    Job.objects.create(kind="run", title=title, due_at=earlier)
    assert scrape("consensa_queue_age_seconds") >= 600
    assert scrape("consensa_jobs", state="queued") == 2


def test_log_lines_carry_the_id_that_the_caller_is_given(db, client, caplog):
    caplog.handler.addFilter(marker := RequestIdFilter())
    with caplog.at_level(logging.INFO, "consensa"):
        answer = client.get("/api/v1/jobs/")
    caplog.handler.removeFilter(marker)
    marked = {(line.name, line.request_id) for line in caplog.records}
    given = answer.headers["X-Request-ID"]
    assert marked == {("consensa.requests", given), ("django.request", given)}


@pytest.mark.parametrize(("sent", "is_kept"), [("edge-41.a", True), ("x] ERROR forged", False)])
def test_a_proxys_request_id_is_kept_if_it_is_plain(client, sent, is_kept):
    answer = client.get("/livez", headers={"X-Request-ID": sent})
    assert (answer.headers["X-Request-ID"] == sent) == is_kept
