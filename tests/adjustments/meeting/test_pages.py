import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from adjustments.meeting.decisions import accept_the_rest
from adjustments.meeting.state import settings_of
from adjustments.targets.services import set_target
from forecasting.runs.models import Run
from planning.catalogue.scope import Scope
from planning.history.models import Actuals
from planning.portfolios.models import Portfolio
from tests.support.judgment import make_cycle, scope_of
from tests.support.meeting import approved, decided, edit_products, meeting_cycle, meeting_state_now


@pytest.fixture
def client(client_of, approver):
    return client_of(approver)


def address(cycle, page="", scope=None):
    return f"/cycles/{cycle.pk}/meeting/{page}?{scope.query if scope else ''}"


def typed(cycle, **fields):
    periods = {"first_period": cycle.first_period, "last_period": cycle.first_period}
    return {"kind": "number", "value": "1,000", "reason": "As typed", **periods, **fields}


def previewed(client, cycle, scope, fields):
    shown = client.post(address(cycle, "effect/", scope), fields).context
    return fields | {"version": shown["meeting_state"].meeting.version, "shown": shown["signature"]}


def test_an_item_draws_everything_in_one_chart(planner, approver, portfolio, client):
    approved(approver, meeting_cycle(planner, portfolio, (), baseline=50))
    cycle = meeting_cycle(planner, portfolio)
    for kind, quantity in (("target", 3000), ("capacity", 2400)):
        quantities = {cycle.first_period: quantity}
        set_target(
            actor=planner, portfolio=portfolio, kind=kind, scope=Scope(), quantities=quantities
        )
    page = client.get(address(cycle, "item/"))
    traces = {trace.role: trace for trace in page.context["figure"].traces}
    first = {role: trace.values[36] for role, trace in traces.items()}
    assert first == {
        "actual": None,
        "last_year": traces["actual"].values[24],
        "baseline": 2100,
        "consensus": 2520,
        "scenario": 2415,
        "plan": 2520,
        "previous": 300,
        "target": 3000,
        "capacity": 2400,
    }
    assert traces["scenario"].upper[36] == 2625
    assert "The consensus is 5% over capacity." in page.text
    assert {"plan", "previous", "target", "capacity"} <= set(page.context["figure"].focus)
    assert not {"last_year", "consensus"} & set(page.context["figure"].focus)
    assert "Argument A" in page.text
    assert "expert1" not in page.text


def test_a_decision_is_saved_only_once_its_effect_has_been_shown(cycle, client):
    drinks = scope_of(family="Drinks")
    fields = previewed(client, cycle, drinks, typed(cycle))
    unseen = client.post(address(cycle, "item/", drinks), fields | {"value": "9,000"})
    assert "Check the effect" in unseen.text
    assert unseen.context["effect"]["after"] == 9000
    assert not cycle.decisions.exists()
    assert client.post(address(cycle, "item/", drinks), fields).status_code == 302
    assert meeting_state_now(cycle).draft.plan[:4, 0].sum() == 1000


def test_whoever_decides_second_keeps_their_words_and_can_save_again(cycle, planner, client):
    fields = previewed(client, cycle, Scope(), typed(cycle))
    decided(planner, cycle, "number", 2000)
    page = client.post(address(cycle, "item/"), fields)
    assert all(
        words in page.text for words in ("planner decided first", "2,520", "2,000", "As typed")
    )
    client.post(
        address(cycle, "item/"), fields | {"version": page.context["meeting_state"].meeting.version}
    )
    assert meeting_state_now(cycle).draft.plan[:, 0].sum() == 1000


def test_typed_words_survive_a_bad_number_and_an_approval(cycle, approver, client):
    for bad, cause in (
        ({"value": "lots"}, "is not a number"),
        ({"value": "-5"}, "cannot be below zero"),
        ({"first_period": cycle.periods[1]}, "comes before the first"),
    ):
        page = client.post(address(cycle, "item/"), typed(cycle, **bad))
        assert cause in page.text and "As typed" in page.text
    fields = previewed(client, cycle, Scope(), typed(cycle))
    approved(approver, cycle)
    page = client.post(address(cycle, "item/"), fields)
    assert "has been approved" in page.text and "As typed" in page.text


def test_a_cap_at_capacity_follows_each_period_and_ignores_later_edits(cycle, planner, client):
    def limit(*quantities):
        by_period = dict(zip(cycle.periods, quantities, strict=False))
        set_target(
            actor=planner,
            portfolio=cycle.portfolio,
            kind="capacity",
            scope=drinks,
            quantities=by_period,
        )

    drinks = scope_of(family="Drinks")
    fields = typed(cycle, kind="cap", value="", last_period=cycle.periods[-1])
    assert "no capacity limit here" in client.post(address(cycle, "item/", drinks), fields).text
    limit(1100, None, 900.5, 5000)
    client.post(address(cycle, "item/", drinks), previewed(client, cycle, drinks, fields))
    limit(1, 1, 1, 1)
    assert meeting_state_now(cycle).draft.plan[:4, :4].sum(axis=0).tolist() == [
        1100,
        1000,
        900,
        1000,
    ]


def test_an_open_page_hears_nothing_until_something_happens(cycle, planner, client):
    headers = {"X-Pulse": client.get(address(cycle)).context["pulse"]}
    assert client.get(address(cycle), headers=headers).status_code == 204
    decided(planner, cycle, "percent", 5, reason="A new customer")
    assert "A new customer" in client.get(address(cycle), headers=headers).text


def test_unlike_units_are_shown_apart_or_in_money(cycle, client):
    edit_products("crisps", unit="kg")
    whole = address(cycle, "item/")
    assert client.get(whole).context["totals"]["baseline"] == 6000
    assert client.get(f"{whole}in=unit:kg").context["totals"]["baseline"] == 6600
    edit_products("cola", "juice", "crisps", price=2)
    assert client.get(whole).context["totals"]["baseline"] == 25200


def test_a_series_that_has_never_sold_has_a_page(planner, portfolio, client):
    Actuals.objects.filter(series__product__code="cola").delete()
    cycle = meeting_cycle(planner, portfolio, (), baseline=0)
    page = client.get(address(cycle, "item/", scope_of(product="cola")))
    assert {trace.role for trace in page.context["figure"].traces} == {
        "plan",
        "baseline",
        "consensus",
    }
    assert page.context["totals"]["plan"] == 0


def test_a_stale_approval_page_is_refused(cycle, planner, client):
    seen = client.get(address(cycle, "approval/")).context["meeting_state"].fingerprint
    decided(planner, cycle, "percent", 5)
    page = client.post(address(cycle, "approval/"), {"fingerprint": seen}, follow=True)
    assert "nothing was approved" in page.text
    assert not cycle.plans.exists()


@pytest.mark.parametrize("page", ["", "item/", "approval/"])
def test_queries_do_not_grow_with_decisions(cycle, approver, client, page):
    def queries_after_deciding(*products):
        for product in products:
            decided(approver, cycle, "percent", 5, scope=scope_of(product=product))
        client.get(address(cycle, page))
        with CaptureQueriesContext(connection) as queries:
            client.get(address(cycle, page))
        return len(queries)

    assert queries_after_deciding("cola") == queries_after_deciding("juice", "crisps") <= 30


def test_experts_and_viewers_stay_out_and_an_admin_only_reads(
    cycle, client_of, expert, viewer, admin
):
    for page in ("", "item/", "approval/"):
        codes = [
            client_of(one).get(address(cycle, page)).status_code for one in (expert, viewer, admin)
        ]
        assert codes == [403, 403, 200]
    for fields in (typed(cycle), {"comment": "", "text": "Hello"}):
        assert client_of(admin).post(address(cycle, "item/"), fields).status_code == 403


def test_before_the_meeting_its_pages_say_what_comes_first(planner, portfolio, client):
    cycle = make_cycle(planner, portfolio)
    assert "takes this cycle to the meeting" in client.get(address(cycle, "item/")).text
    assert "has no approved plan" in client.get(f"/cycles/{cycle.pk}/plan/").text


def test_home_leads_to_the_agenda_and_then_to_the_approval(cycle, approver, client):
    assert "Hold the meeting" in client.get("/").text
    accept_the_rest(actor=approver, cycle=cycle)
    assert "Approve the plan" in client.get("/").text
    approved(approver, cycle)
    assert "Approve the plan" not in client.get("/").text


def test_a_planner_changes_the_meeting_settings(planner, portfolio, client_of):
    page, client = f"/portfolios/{portfolio.pk}/settings/meeting/", client_of(planner)
    stored = client.get(page).context["form"].stored
    client.post(page, stored | {"agenda_length": "5", "change_limit": "7.5"})
    assert (settings_of(portfolio).agenda_length, settings_of(portfolio).change_limit) == (5, 7.5)


def test_once_decided_an_item_does_not_offer_the_consensus_by_default(cycle, approver, client):
    assert client.get(address(cycle, "item/")).context["form"]["kind"].value() == "consensus"
    decided(approver, cycle, "number", 5000)
    page = client.get(address(cycle, "item/"))
    assert page.context["form"]["kind"].value() is None
    assert "Choose a decision to see its effect" in page.text


def test_a_number_that_cannot_be_saved_gets_its_own_cause_alone(cycle, client):
    page = client.post(address(cycle, "item/"), typed(cycle, kind="number", value="1000.123456"))
    assert "not planned that finely" in page.text and "Check the effect" not in page.text


def test_the_meeting_is_told_when_the_sales_behind_its_baseline_are_withdrawn(cycle, client):
    assert "have been withdrawn" not in client.get(address(cycle, "approval/")).text
    Run.objects.update(source="")
    Portfolio.objects.update(last_period=cycle.first_period - 2)
    assert "have been withdrawn" in client.get(address(cycle, "approval/")).text
