"""Scorecards that release 1 stored are read as they are, and then scored again."""

import json
import sqlite3
from contextlib import closing

import pytest
from django.utils import timezone

from adjustments.feedback.selectors import report_of
from adjustments.feedback.tasks import _score_older_formats
from adjustments.track_record.models import ExpertScorecard, Scorecard
from adjustments.track_record.record import track_record_weights
from adjustments.track_record.statistics.formats import FORMAT
from planning.jobs.models import Job
from tests.releases.installation import unpacked
from tests.support.feedback import scored_cycle
from tests.support.judgment import make_experts

_EXPERTS = "select report from adjustments_expertscorecard where report ->> 'cases' > 0"


@pytest.fixture
def upgraded(planner, approver, portfolio, run_jobs):
    """A scored cycle whose reports are replaced by those in release 1's database."""
    cycle = scored_cycle(planner, approver, portfolio, run_jobs)
    with closing(sqlite3.connect(":memory:")) as stored:
        content = bytearray(unpacked("in-progress.sqlite3"))
        content[18:20] = b"\1\1"  # A database in memory cannot be in WAL mode.
        stored.deserialize(content)
        (report, fitted), *_ = stored.execute("select report, fitted from adjustments_scorecard")
        own = [json.loads(row[0]) for row in stored.execute(_EXPERTS)]
    report = json.loads(report)
    for row in (*report["plans"], *report["corrections"]["by_cycle"]):
        row["cycle"] = cycle.pk
    report["by"]["cycle"] = [report["by"]["cycle"][0] | {"key": cycle.pk}]
    since = {str(part["period"]): "2025-01-01T00:00+00:00" for one in own for part in one["record"]}
    Scorecard.objects.update(report=report, fitted=json.loads(fitted), known_since=since)
    Scorecard.objects.get().leads.all().delete()
    for card, one in zip(ExpertScorecard.objects.all(), own, strict=False):
        card.report = one
        card.save()
    return portfolio


def test_release_1s_reports_open_and_give_weights(upgraded, planner, client_of):
    card, report = ExpertScorecard.objects.first(), f"/reports/portfolios/{upgraded.pk}/"
    assert "format" not in card.report
    paths = [f"{report}{tab}" for tab in ("", "plans/", "corrections/", "experts/")]
    paths += [f"/feedback/{card.pk}/{page}" for page in ("", "evidence/", "?export=xlsx")]
    client = client_of(planner)
    assert {client.get(path).status_code for path in paths} == {200}
    assert "helped" in client.get(f"/api/v1/feedback/{card.pk}/").json()["report"]
    weights = track_record_weights(upgraded, [one.pk for one in make_experts()], timezone.now())
    assert len({one.weight for one in weights.values()}) > 1


def test_they_are_scored_again_once(upgraded, run_jobs):
    for _ in range(2):
        _score_older_formats()
        run_jobs()
    assert report_of(upgraded)["format"] == FORMAT
    assert Job.objects.filter(kind="feedback.portfolio").count() == 2
