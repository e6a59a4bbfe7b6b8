"""What people said and decided under release 1 is carried into the first cycle after it."""

import json
from types import SimpleNamespace

import pytest

from tests.releases.installation import Api, served, unpacked

pytestmark = pytest.mark.slow
STORED = json.loads(unpacked("in-progress.json"))
DRINKS, SNACKS, MILK = 1, 2, 3


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    folder = tmp_path_factory.mktemp("carrying")
    (folder / "consensa.sqlite3").write_bytes(unpacked("in-progress.sqlite3"))
    with served({"CONSENSA_DATA_DIR": str(folder)}, "2025-07-03") as address:
        apis = {name: Api(address, token) for name, token in STORED["tokens"].items()}
        yield SimpleNamespace(**apis)


def cycles_of(planner, portfolio):
    return planner.rows(f"cycles/?portfolio={portfolio}")


def carried_plan(planner, portfolio, run):
    cycle = planner.post("cycles/", portfolio=portfolio, run=run, carry=True)["id"]
    planner.post(f"cycles/{cycle}/go-to-meeting/")
    assert "What was carried" not in str(planner.get(f"cycles/{cycle}/meeting/")["agenda"])
    return cycle, planner.rows(f"cycles/{cycle}/meeting/series/")


def test_the_answers_of_an_approved_cycle_give_its_plan_again(company):
    planner = company.planner
    [last] = cycles_of(planner, MILK)
    [plan] = planner.rows(f"plans/?cycle={last['id']}")
    [since] = planner.rows(f"decisions/?cycle={last['id']}")
    planner.post(f"decisions/{since['id']}/undo/")
    planner.post(f"plans/{plan['id']}/keep/")

    _, rows = carried_plan(planner, MILK, last["run"])

    approved = planner.rows(f"plans/{plan['id']}/series/")
    assert [row["plan"] for row in rows] == [row["plan"] for row in approved]
    assert sum(row["plan"][0] for row in rows if row["product"] == "Milk-2") == 1300


def test_a_percentage_in_an_approved_plan_is_carried_with_its_reason(company):
    planner = company.planner
    under_way, last, *_ = cycles_of(planner, DRINKS)
    planner.post(f"cycles/{under_way['id']}/cancel/", reason="Start again")

    cycle, rows = carried_plan(planner, DRINKS, last["run"])

    [first], [carried] = (planner.rows(f"decisions/?cycle={one}") for one in (last["id"], cycle))
    assert (carried["carried_from"], carried["reason"]) == (first["id"], "Agreed with sales.")
    juices = [row for row in rows if row["product"] != "Drinks-3"]
    consensus, plan = (sum(row[step][0] for row in juices) for step in ("consensus", "plan"))
    assert plan == pytest.approx(1.03 * consensus, abs=3)


def test_a_number_and_a_cap_hold_on_the_next_months_baseline(company):
    planner = company.planner
    [last] = cycles_of(planner, SNACKS)
    fingerprint = planner.get(f"cycles/{last['id']}/meeting/")["fingerprint"]
    plan = company.approver2.post(f"cycles/{last['id']}/approve/", fingerprint=fingerprint)["plan"]
    sales = [
        {"product": row["product"], "site": row["site"], "period": "2025-06-01", "quantity": 600}
        for row in planner.rows(f"plans/{plan}/series/")
    ]
    planner.post(f"portfolios/{SNACKS}/actuals/", rows=sales)
    run = planner.post("runs/", portfolio=SNACKS)["id"]
    planner.finish_jobs()

    _, rows = carried_plan(planner, SNACKS, run)

    assert sum(row["plan"][0] for row in rows) == 1500
    assert sum(row["plan"][1] for row in rows if row["product"] == "Snacks-1") == 700
