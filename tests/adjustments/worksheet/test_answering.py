import pytest

from adjustments.delphi.freezing import consensus_so_far
from adjustments.delphi.services import close_round, open_round
from adjustments.estimates.models import Estimate
from adjustments.estimates.services import reveal_baseline
from tests.support.judgment import answer_factor, make_cycle, make_factor, scope_of
from tests.support.months import finish
from tests.support.runs import make_run
from tests.support.worksheet import change


@pytest.fixture
def own(sheet_of, experts, first_round):
    return sheet_of(experts[0])


def answers():
    return sorted(Estimate.objects.given().values_list("kind", "value"), key=str)


def test_raising_a_row_builds_on_the_experts_own_factor_answer(planner, cycle, experts, sheet_of):
    promotion = make_factor(planner, cycle, scope_of(product="cola"))
    round = open_round(actor=planner, cycle=cycle)
    answer_factor(experts[:1], round, promotion, [30])
    own = sheet_of(experts[0])
    assert own.first()["cola"] == 390
    own.save(change(scope_of(family="Drinks"), 5, "percent"))
    assert consensus_so_far(round).consensus[:4, 0] == pytest.approx([136.5, 273, 315, 420])


def test_a_save_is_undone_back_to_the_answers_before_it(own):
    cola = scope_of(product="cola")
    own.save(change(cola, 310))
    batch = own.save(change(cola, 320), change(cola, 330, month=2))
    assert own.undo(batch).status_code == 204
    assert answers() == [("direct", 310)]
    own.save(change(cola, kind="clear"), reason="")
    assert answers() == []


def test_no_change_needs_no_justification_and_replaces_a_quantity(own):
    own.save(change(scope_of(product="cola"), 310))
    stands = change(scope_of(family="Drinks"), kind="no_change")
    assert own.first(stands)["Drinks"] == 1000
    own.save(stands, reason="")
    assert answers() == [("no_change", None)]
    assert own.rows()["Drinks"]["marks"]["answered"][:2] == [1, 0]


def test_a_quantity_needs_a_justification_and_a_large_one_a_confirmation(own, cycle):
    cycle.limit_up = 50
    cycle.save(update_fields=["limit_up"])
    large = change(scope_of(product="cola"), 900)
    assert own.send(large, reason="").json()["field"] == "reason"
    assert own.send(large).json()["field"] == "confirmed"
    assert "Only planners" in own.remarks(change(kind="lock"))[0]
    own.save(large, confirmed=True)


def test_an_expert_sees_and_answers_for_their_scope_only(
    planner, approver, cycle, experts, sheet_of
):
    cycle.panel.filter(expert=experts[0]).update(coverage={"site": [scope_of(site="harbour").site]})
    round, own = open_round(actor=planner, cycle=cycle), sheet_of(experts[0])
    sheet_of(planner).save(change(None, 4200))
    assert own.first(cycle=cycle.pk, round=round.pk)["Total"] == 900, "No decision shows."
    assert own.send(change(scope_of(site="airport"), 5)).status_code == 400
    own.save(change(None, 990))
    assert consensus_so_far(round).consensus[:2, 0] == pytest.approx([110, 200])
    close_round(actor=planner, round=round)
    assert own.send(change(None, 5)).status_code == 404
    finish(planner, approver, cycle)
    view = own.view(lines="baseline,consensus")
    assert (view["sheet"], view["rows"][0]["series"], view["rows"][0]["lines"]) == ("plan", 3, {})


def test_nothing_that_a_blind_expert_sees_depends_on_the_baseline(
    planner, portfolio, experts, sheet_of
):
    def seen(baseline):
        run = make_run(portfolio, baseline, mad=baseline[0] / 10)
        cycle = make_cycle(planner, portfolio, experts, run, is_blind=True)
        factor = make_factor(planner, cycle)
        round, own = open_round(actor=planner, cycle=cycle), sheet_of(experts[0])
        answer_factor(experts[:1], round, factor, [30])
        own.save(change(scope_of(family="Drinks"), 1234))
        typed = change(scope_of(site="harbour"), 10, "percent"), change(None, 3000, month=2)
        query = {"lines": "baseline,consensus,previous", "show": "every", "sort": "change"}
        place = {"row": "total", "column": f"{cycle.first_period}:{cycle.first_period}"}
        address = f"/portfolios/{portfolio.pk}/worksheet/cell/?lines=baseline"
        panel = own.client.post(address, place, "application/json").json()
        view = own.view(*typed, **query)
        reveal_baseline(actor=experts[0], round=round)
        assert own.rows()["Total"]["lines"]["baseline"][0] == sum(baseline)
        cycle.state = "cancelled"
        cycle.save()
        return view["rows"], view["remarks"], panel["chart"], panel["panel"].split("<a ")[0]

    assert seen([100, 200, 300, 400, 500, 600]) == seen([900, 10, 70, 20, 30, 5])
