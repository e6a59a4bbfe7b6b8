import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from adjustments.cycles.models import Cycle
from adjustments.cycles.selectors import settings_of
from adjustments.delphi.services import close_round, open_round
from adjustments.workflow.services import update_cycle
from planning.portfolios.models import Series
from tests.support.builders import make_user
from tests.support.judgment import answer_factor, make_cycle, make_experts, make_factor
from tests.support.runs import make_run


def terms(run, **typed):
    first, last = run.periods[0], run.periods[-1]
    return {
        "name": "January",
        "first_open": first,
        "last_open": last,
        "weight_scheme": "equal",
    } | typed


def test_one_person_plans_alone_in_two_steps(portfolio, client_of):
    client, run = (
        client_of(make_user("owner", "planner", "expert", "approver")),
        make_run(portfolio),
    )
    assert "Open a cycle" in client.get("/").text
    page = client.post(f"/portfolios/{portfolio.pk}/cycles/new/", terms(run), follow=True)
    assert "Plan alone" in page.text
    page = client.post(f"/cycles/{Cycle.objects.get().pk}/go-to-meeting/", follow=True)
    assert page.redirect_chain[-1][0].endswith("/meeting/")
    assert (
        "the meeting starts from the baseline"
        in client.get(Cycle.objects.get().get_absolute_url()).text
    )


def test_without_a_baseline_the_page_says_what_to_do(planner, portfolio, client_of):
    assert "has none yet" in client_of(planner).get("/cycles/new/", follow=True).text


def test_the_form_offers_the_classes_that_the_portfolio_has(planner, portfolio, client_of):
    Series.objects.filter(product__code="cola").update(abc="A", pattern="smooth")
    client, address = client_of(planner), f"/portfolios/{portfolio.pk}/cycles/new/"
    run = make_run(portfolio)
    assert "Smooth (2)" in client.get(address).text
    assert "2 (A)" in client.post(address, terms(run, abc="A"), follow=True).text


def test_a_stale_edit_shows_both_values_keeps_the_input_and_can_be_repeated(
    planner, portfolio, client_of
):
    cycle, client = make_cycle(planner, portfolio), client_of(planner)
    update_cycle(actor=planner, cycle=cycle, name="Theirs")
    typed = terms(cycle.run, name="Mine", version=1)
    page = client.post(f"/cycles/{cycle.pk}/terms/", typed)
    assert re.search(r"name: Theirs.*setting it to.*name: Mine", page.text)
    assert 'value="Mine"' in page.text
    client.post(
        f"/cycles/{cycle.pk}/terms/", typed | {"version": page.context["form"]["version"].value()}
    )
    assert Cycle.objects.get().name == "Mine"


def test_the_deadline_is_typed_in_the_portfolios_time_zone(planner, portfolio, client_of):
    portfolio.time_zone = "America/Sao_Paulo"
    portfolio.save()
    cycle, client = make_cycle(planner, portfolio, make_experts(1)), client_of(planner)
    day = (timezone.now() + timedelta(days=3)).date()
    client.post(f"/cycles/{cycle.pk}/rounds/open/", {"deadline": f"{day}T18:00"})
    assert cycle.rounds.get().deadline.hour == 21
    assert ", 18:00 -03" in client.get(cycle.get_absolute_url()).text


def test_settings_are_saved_and_checked(planner, portfolio, client_of):
    client, address = client_of(planner), f"/portfolios/{portfolio.pk}/settings/judgment/"
    typed = {
        "round_days": 2,
        "small_spread": "7.5",
        "small_move": 1,
        "most_rounds": 4,
        "version": 0,
    }
    assert "from 50 to 99" in client.post(address, typed | {"range_confidence": 10}).text
    endless = typed | {"range_confidence": 90, "round_days": 10**7}
    assert "from 1 to 365" in client.post(address, endless).text
    client.post(address, typed | {"range_confidence": 90})
    assert (settings_of(portfolio).small_spread, settings_of(portfolio).limit_up) == (7.5, None)


@pytest.mark.parametrize("reader", ["planner", "expert"])
def test_no_page_needs_more_queries_for_a_larger_panel_or_more_factors(
    reader, planner, portfolio, client_of
):
    def counts(size):
        experts = make_experts(size)
        cycle = make_cycle(planner, portfolio, experts)
        cycle.factors.all().delete()
        factors = [make_factor(planner, cycle, name=f"Factor {at}") for at in range(size)]
        first = open_round(actor=planner, cycle=cycle)
        for factor in factors:
            answer_factor(experts, first, factor, [10] * size)
        close_round(actor=planner, round=first)
        second = open_round(actor=planner, cycle=cycle)
        tabs = ["", "panel/", "factors/", "rounds/", "consensus/", f"rounds/{second.pk}/"]
        paths = [f"/cycles/{cycle.pk}/{tab}" for tab in (*tabs, f"rounds/{first.pk}/answers/")]
        if reader == "expert":
            pages = ["", "direct/", f"factors/{factors[0].pk}/"]
            paths = [f"/questions/{second.pk}/{page}" for page in pages]
            paths += [f"/questions/{first.pk}/results/", f"/portfolios/{portfolio.pk}/worksheet/"]
        client, found = client_of(experts[0] if reader == "expert" else planner), []
        for path in ["/", *paths]:
            assert client.get(path).status_code == 200
            with CaptureQueriesContext(connection) as queries:
                client.get(path)
            found.append(len(queries))
        Cycle.objects.update(state="cancelled")
        return found

    assert counts(3) == counts(5)


def test_one_person_can_estimate_their_own_factors(portfolio, client_of):
    owner = make_user("owner", "planner", "expert", "approver")
    cycle = make_cycle(owner, portfolio)
    make_factor(owner, cycle, name="A new bakery")
    page = client_of(owner).post(f"/cycles/{cycle.pk}/rounds/alone/", follow=True)
    assert page.context["checklist"].open_questions[0].title == "A new bakery"


def test_an_id_too_large_for_the_database_is_not_found(planner, factor, experts, client_of):
    huge = 10**30
    for path in (f"/cycles/{huge}/factors/{factor.pk}/", f"/cycles/{huge}/rounds/1/"):
        assert client_of(planner).get(path).status_code == 404
    assert client_of(experts[0]).get(f"/questions/ratings/{huge}/").status_code == 404
    assert client_of(planner).get(f"/api/v1/estimates/?round={huge}").status_code == 400
