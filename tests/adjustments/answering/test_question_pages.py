import json

import pytest

from adjustments.delphi.services import close_round, open_round
from adjustments.estimates.answers import Answer, Subject
from adjustments.estimates.models import Estimate
from adjustments.factors.services import drop_factor
from adjustments.panel.services import set_panelist
from adjustments.workflow.services import update_cycle
from tests.support.builders import make_portfolio
from tests.support.judgment import answer_factor, estimate, make_cycle, make_factor, scope_of

REASON = "The flyers are printed"


@pytest.fixture
def client(client_of, experts):
    return client_of(experts[0])


@pytest.fixture
def post(client, first_round, factor):
    key, path = f"f{factor.scopes.get().pk}", f"/questions/{first_round.pk}/factors/{factor.pk}/"

    def post(low, high, query="", **more):
        typed = {f"low_{key}": low, f"high_{key}": high, "justification": REASON}
        return client.post(path + query, typed | more, follow=True)

    return post


def test_saving_leads_to_the_next_question(post):
    assert "Question 2 of 7" in post("5", "15").text
    assert Estimate.objects.get().value == 10


def test_numbers_are_read_in_the_experts_language(post, experts):
    experts[0].language = "pt-br"
    experts[0].save()
    post("-1,5", "1.234,5", confirmed="on")
    assert Estimate.objects.values_list("low", "high").get() == (-1.5, 1234.5)


@pytest.mark.parametrize(
    ("low", "high", "cause"),
    [
        ("20", "10", "is above the optimistic"),
        ("ten", "20", "is not a number"),
        ("", "", "Type your numbers"),
    ],
)
def test_typed_text_survives_a_validation_error(post, low, high, cause):
    page = post(low, high).text
    assert cause in page
    assert REASON in page


def test_typed_text_survives_a_conflict_and_saving_again_replaces(
    post, first_round, factor, experts
):
    answer_factor(experts[:1], first_round, factor, [40])
    page = post("5", "15")
    assert "You saved “+35% to +45%” elsewhere" in page.text
    assert REASON in page.text
    post("5", "15", seen=page.context["form"]["seen"].value())
    assert Estimate.objects.current().get().value == 10


def test_typed_text_survives_a_closed_round(post, planner, first_round):
    close_round(actor=planner, round=first_round)
    page = post("5", "15").text
    assert "Round 1 has closed" in page
    assert REASON in page


def test_typed_text_survives_the_question_being_withdrawn(post, planner, factor):
    drop_factor(actor=planner, factor=factor)
    assert REASON in post("5", "15").text


def test_a_large_change_asks_to_be_confirmed(post):
    assert "Yes, I mean a change this large" in post("200", "300").text
    post("200", "300", confirmed="on")
    assert Estimate.objects.get().value == 250


@pytest.mark.parametrize(("action", "value"), [("no_change", 0), ("pass", None)])
def test_no_change_and_no_opinion_need_nothing_typed(post, action, value):
    post("half typed", "", justification="", action=action)
    assert Estimate.objects.values_list("kind", "value").get() == (action, value)


def test_a_second_estimate_is_asked_for_after_the_first(post, planner, cycle):
    update_cycle(actor=planner, cycle=cycle, asks_second=True)
    page = post("20", "40")
    assert "Suppose your first answer is wrong" in page.text
    post("0", "20", "?second=1", doubts="Rain", seen=page.context["form"]["seen"].value())
    assert Estimate.objects.current().values_list("value", "doubts").get() == (20, "Rain")


def test_a_series_page_changes_only_the_periods_that_were_touched(
    client, cycle, first_round, experts
):
    scope, periods = scope_of(product="cola", site="harbour"), cycle.open_periods
    estimate(
        experts[0],
        first_round,
        *(Answer.directly(scope, periods[at], 110, f"Reason {at}") for at in range(3)),
    )
    keys = [Subject(None, scope, period).key for period in periods]
    typed = {
        f"value_{keys[0]}": "110",
        f"value_{keys[2]}": "120",
        f"low_{keys[3]}": "90",
        f"high_{keys[3]}": "100",
    }
    typed |= {"justification": "Reason 2", "seen": json.dumps(dict.fromkeys(keys[:3], 1))}
    client.post(f"/questions/{first_round.pk}/direct/?{scope.query}", typed)
    saved = Estimate.objects.current().order_by("period").values_list("value", "justification")
    assert list(saved) == [(110, "Reason 0"), (None, ""), (120, "Reason 2"), (95, "Reason 2")]


def test_nothing_to_add_finishes_the_round_and_abstains(post, client, planner, cycle, first_round):
    make_factor(planner, cycle, name="Weather")
    post("", "", action="pass")
    assert "questions are waiting" in client.get("/").text
    page = client.post(f"/questions/{first_round.pk}/act/", {"action": "finish"}, follow=True)
    assert "You have finished" in page.text
    assert list(Estimate.objects.values_list("kind", flat=True)) == ["pass"] * 3
    assert "are waiting" not in client.get("/").text


def test_many_series_are_asked_about_by_product_within_the_territory(planner, experts, client):
    sites = [f"shop {at}" for at in range(9)]
    portfolio = make_portfolio(
        {(product, site): [5] * 6 for product in ("cola", "tea") for site in sites}
    )
    cycle = make_cycle(planner, portfolio, experts)
    path = f"/questions/{open_round(actor=planner, cycle=cycle).pk}/"
    assert [one.title for one, *_ in client.get(path).context["directs"]] == ["cola", "tea"]
    set_panelist(
        actor=planner,
        cycle=cycle,
        expert=experts[0],
        coverage={"site": [scope_of(site="shop 1").site]},
    )
    assert [one.title for one, *_ in client.get(path).context["directs"]] == [
        "cola · shop 1",
        "tea · shop 1",
    ]
