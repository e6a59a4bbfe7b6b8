from datetime import timedelta

import pytest
from django.utils import timezone

from adjustments.feedback.models import ScoredFile
from planning.imports.models import Import
from planning.imports.services import undo_import
from planning.inbox.services import notify
from planning.jobs.clock import run_periodic_tasks
from planning.jobs.models import Job, Pause
from planning.portfolios.services import create_portfolio
from planning.text import Conflict, Message
from tests.support.imports import add_sales, sales_of


@pytest.fixture
def days_pass(time_machine):
    time_machine.move_to(timezone.now())

    def shift(days):
        time_machine.shift(timedelta(days=days))
        run_periodic_tasks()

    return shift


def test_old_notices_and_jobs_go_unless_something_shows_them(planner, days_pass):
    ended = {"kind": "x", "title": Message("Work"), "state": "done", "finished_at": timezone.now()}
    _, shown = Job.objects.create(**ended), Job.objects.create(**ended)
    scored = ScoredFile.objects.create(name="scored", uploaded_by=planner, job=shown, report={})
    ScoredFile.objects.create(name="abandoned", uploaded_by=planner, content=b"rows")
    notify([planner], Message("Please answer"))
    days_pass(179)
    assert (Job.objects.count(), planner.notices.count(), ScoredFile.objects.count()) == (2, 1, 2)
    days_pass(2)
    assert (Job.objects.get(), planner.notices.count(), ScoredFile.objects.get()) == (
        shown,
        0,
        scored,
    )


def test_an_old_import_keeps_its_sales_but_offers_no_undo(planner, client_of, days_pass, run_jobs):
    portfolio = create_portfolio(actor=planner, name="Shop")
    add_sales(planner, portfolio, {("a", "x"): [1, 2]})
    run_jobs()
    entry = Import.objects.get()
    days_pass(179)
    assert "/undo/" in client_of(planner).get(entry.get_absolute_url()).text
    days_pass(2)
    assert "/undo/" not in client_of(planner).get(entry.get_absolute_url()).text
    with pytest.raises(Conflict, match="too old"):
        undo_import(actor=planner, entry=entry)
    assert sales_of(portfolio) == {("a", "x"): [1, 2]}


def test_a_paused_copy_prunes_nothing(planner, days_pass):
    notify([planner], Message("Please answer"))
    Pause.objects.create()
    days_pass(400)
    assert planner.notices.exists()
