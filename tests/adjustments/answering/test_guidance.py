from dataclasses import replace

import numpy as np
import pytest

from adjustments.answering import briefing
from adjustments.delphi.services import open_round
from adjustments.workflow.services import go_to_meeting, open_cycle
from planning.cleaning.events import mark_event
from tests.support.builders import make_portfolio
from tests.support.feedback import play_month
from tests.support.judgment import make_cycle, make_factor
from tests.support.meeting import approved
from tests.support.runs import make_run


@pytest.fixture
def ask(client_of, experts):
    """The question's page or, given a percentage, the hints on it."""

    def ask(round, factor, percent=None):
        client, path = client_of(experts[0]), f"/questions/{round.pk}/factors/{factor.pk}/"
        if percent is None:
            return client.get(path).text
        typed = {f"{end}_f{factor.scopes.get().pk}": percent for end in ("low", "high")}
        return client.post(path, typed, headers={"HX-Request": "true"}).text

    return ask


def test_the_page_shows_the_method_its_runners_up_and_its_usual_error(ask, first_round, factor):
    page = ask(first_round, factor)
    assert all(words in page for words in ("Theta", "Others that did well", "Naive", "±120"))


def test_hints_follow_the_size_of_the_change_and_save_nothing(ask, first_round, factor):
    small, middling, large = (ask(first_round, factor, percent) for percent in (3, 30, 300))
    assert "A change of 3% is inside the baseline&#x27;s usual error of ±5.7%" in small
    assert "usual error" not in middling
    assert "beating the naive forecast" in middling
    assert "beyond the limit" not in middling
    assert "beyond the limit of 100%" in large
    assert not first_round.estimates.exists()


def test_a_baseline_that_loses_to_naive_is_not_defended(ask, planner, portfolio, experts):
    cycle = make_cycle(planner, portfolio, experts, make_run(portfolio, mad=20, naive_mad=10))
    factor = make_factor(planner, cycle)
    assert "naive" not in ask(open_round(actor=planner, cycle=cycle), factor, 30)


def test_a_driver_of_the_same_kind_warns_of_double_counting(
    ask, planner, cycle, factor, first_round, monkeypatch
):
    record_of = briefing.record_of
    with_driver = {"parameters": {"drivers": ["shelf_price"]}}
    monkeypatch.setattr(briefing, "record_of", lambda *ids: replace(record_of(*ids), **with_driver))
    price = make_factor(planner, cycle, name="Dearer", kind="price")
    assert "already uses “shelf_price” as a driver" in ask(first_round, price)
    assert "as a driver" not in ask(first_round, factor)


def test_a_season_warns_of_double_counting(ask, planner, experts):
    year = np.array([100, 200, *[100] * 10])
    portfolio = make_portfolio({("cola", "harbour"): np.tile(year, 2)})
    cycle = make_cycle(planner, portfolio, experts, make_run(portfolio, [year[:6]]))
    carnival, quiet = (
        make_factor(planner, cycle, periods=cycle.periods[at : at + 1]) for at in (1, 3)
    )
    round = open_round(actor=planner, cycle=cycle)
    assert "The season already moves the baseline by 85%" in ask(round, carnival)
    assert "The season" not in ask(round, quiet)


def test_last_years_factor_warns_until_it_is_cleaned_from_history(
    ask, planner, approver, portfolio, experts
):
    now = portfolio.last_period + 1
    last_year = make_cycle(planner, portfolio, experts, make_run(portfolio, first_period=now - 12))
    old = make_factor(planner, last_year, name="Winter sale").scopes.get()
    approved(approver, go_to_meeting(actor=planner, cycle=last_year))
    cycle = open_cycle(actor=planner, portfolio=portfolio, run=make_run(portfolio))
    factor, round = make_factor(planner, cycle), open_round(actor=planner, cycle=cycle)
    assert "“Winter sale” ran at this time last year" in ask(round, factor)
    event = {
        "first_period": now - 12,
        "last_period": now - 7,
        "name": "Sale",
        "source": old.event_source,
    }
    mark_event(actor=planner, portfolio=portfolio, scope=old.scope, **event)
    assert "Winter sale" not in ask(round, factor)


def test_an_expert_sees_their_last_forecasts_and_their_record(
    ask, planner, approver, portfolio, experts, run_jobs
):
    for _ in range(5):
        play_month(planner, approver, portfolio, [40], 1.1)
    run_jobs()
    cycle = make_cycle(planner, portfolio, experts, make_run(portfolio))
    factor, round = make_factor(planner, cycle), open_round(actor=planner, cycle=cycle)
    assert all(words in ask(round, factor) for words in ("Your last forecasts", "2,940", "2,310"))
    assert "note" in ask(round, factor, 30)
    assert "note" not in ask(round, factor, -30)
