"""Every percentage on the agenda is true of the periods that it names, as the tiles show."""

import re

import numpy as np
import pytest

from adjustments.delphi.services import open_round
from adjustments.meeting.settings import change_meeting_settings
from adjustments.plans.selectors import minutes_of
from adjustments.targets.services import set_target
from adjustments.workflow.services import go_to_meeting
from planning.catalogue.scope import Scope
from tests.support.judgment import answer_factor, make_factor, scope_of
from tests.support.meeting import approved, decided, edit_products, meeting_cycle, meeting_state_now
from tests.support.months import next_cycle

TILES = {"change": "previous", "target": "target", "capacity": "capacity"}


def some_periods(random, cycle):
    first, last = sorted(random.integers(0, cycle.horizon, 2))
    return cycle.periods[first : last + 1]


def random_meeting(random, planner, approver, portfolio):
    """A second cycle with factors, targets, capacity and, at times, a carried decision."""
    scopes = [Scope(), scope_of(family="Drinks"), scope_of(region="North")]
    scopes += [scope_of(product="cola"), scope_of(product="crisps", site="airport")]

    def baseline():
        return random.uniform(50, 500, (6, 1)) * random.choice([0.6, 1, 1.5], 6)

    first = meeting_cycle(planner, portfolio, baseline=baseline())
    if random.random() < 0.5:
        scope = scopes[random.integers(5)]
        decided(approver, first, "percent", 30, scope=scope, periods=first.periods[1:4])
    cycle = next_cycle(planner, approver, first, baseline(), last_open=first.periods.stop)
    factors = [
        make_factor(planner, cycle, scopes[at], name=str(at), periods=some_periods(random, cycle))
        for at in random.choice(5, 2, replace=False)
    ]
    round, experts = (
        open_round(actor=planner, cycle=cycle),
        [one.expert for one in cycle.panel.all()],
    )
    for factor in factors:
        answer_factor(experts, round, factor, random.integers(-30, 60, 3).tolist())
    state = meeting_state_now(go_to_meeting(actor=planner, cycle=cycle))
    for kind in ("target", "target", "capacity"):
        scope = scopes[random.integers(5)]
        near = state.draft.plan[state.inputs.rows(scope)].sum(axis=0) * random.uniform(0.6, 1.5, 6)
        quantities = {
            period: quantity
            for period, quantity in zip(cycle.periods, near.round().tolist(), strict=True)
            if random.random() < 0.85
        }
        set_target(
            actor=planner, portfolio=portfolio, kind=kind, scope=scope, quantities=quantities
        )
    return cycle


@pytest.mark.parametrize(
    "seed", [0, 1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 12))]
)
def test_every_percentage_agrees_with_the_tiles(seed, planner, approver, portfolio, client_of):
    random, client = np.random.default_rng(seed), client_of(approver)
    change_meeting_settings(actor=planner, portfolio=portfolio, changes={"agenda_length": 6})
    cycle = random_meeting(random, planner, approver, portfolio)
    if seed % 3 == 2:  # Unlike units, so that groups are added in money.
        edit_products("cola", "juice", unit="l", price=3)
        edit_products("crisps", unit="kg", price=11)
    checked = 0
    for entry in client.get(f"/cycles/{cycle.pk}/meeting/").context["entries"]:
        for reason, span, address in entry["reasons"]:
            said = re.search(r"([\d.]+)% (above|over|below|short)", str(reason.message))
            if said is None:
                continue
            page = client.get(address).context
            tiles = {one["role"]: one for one in page["comparisons"]}
            if reason.topic == "adjustment":
                shown = page["totals"]["consensus"] / page["totals"]["baseline"] - 1
            else:
                assert tiles[TILES[reason.topic]]["part"] is None
                shown = tiles[TILES[reason.topic]]["gap"]
            size = float(said[1]) * (1 if said[2] in ("above", "over") else -1)
            assert page["span"] == span
            assert size == pytest.approx(100 * shown, abs=0.501), reason.message
            checked += 1
    assert checked >= 4


def test_a_gap_that_changes_sides_names_periods_that_do_not_overlap(
    planner, approver, portfolio, client_of
):
    cycle = meeting_cycle(planner, portfolio, ())
    quantities = dict(zip(cycle.periods, [1750, 3000, 2800, 1500, 1500, 2625], strict=True))
    set_target(
        actor=planner, portfolio=portfolio, kind="target", scope=Scope(), quantities=quantities
    )
    client = client_of(approver)
    [entry] = client.get(f"/cycles/{cycle.pk}/meeting/").context["entries"]
    assert [(str(one.message), one.periods, one.elsewhere) for one, *_ in entry["reasons"]] == [
        ("The consensus is 28% short of the target.", cycle.periods[1:3], 1),
        ("The consensus is 40% above the target.", cycle.periods[3:5], 1),
    ]
    [item] = client.get(f"/api/v1/cycles/{cycle.pk}/meeting/").json()["agenda"]
    assert item["reason_periods"][1] == [str(cycle.grain.start_of(p)) for p in cycle.periods[3:5]]
    minutes = client.get(f"{approved(approver, cycle).get_absolute_url()}minutes/").text
    assert f"40% above the target. ({entry['reasons'][1][1]})" in minutes


def test_minutes_show_what_a_percentage_was_taken_from(planner, approver, portfolio, client_of):
    cycle, cola = meeting_cycle(planner, portfolio, ()), scope_of(product="cola")
    decided(approver, cycle, "number", 1000, scope=cola)
    decided(approver, cycle, "percent", -20, scope=cola)
    plan = approved(approver, cycle)
    assert [one["shift"] for one in minutes_of(plan)["decisions"]] == [[300, 1000], [1000, 800]]
    minutes = client_of(approver).get(f"{plan.get_absolute_url()}minutes/").text
    assert "from 1,000 to 800" in minutes.partition("Lowered by 20%")[2]
