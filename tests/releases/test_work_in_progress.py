"""A company upgrades from release 1 in mid-month: nothing is lost, and the work can be finished.

Each test finishes the work of a portfolio of its own, so they share a server in any order.
"""

import json
from types import SimpleNamespace

import pytest

from tests.releases.installation import (
    RELEASE_1,
    Api,
    linked_pages,
    losses,
    restore,
    served,
    unpacked,
)
from tests.support.visitor import Visitor

STORED = json.loads(unpacked("in-progress.json"))
DRINKS, SNACKS, MILK, BREAD = 1, 2, 3, 4
WITH_QUEUED_RUNS = (5, 6, 7)
# Worked out or worded afresh at each reading, so a later release may do it better.
NOT_STORED = ("agenda", "explanation", "count")
EXPERT_FIGURES = ("cases", "judgments", "wape_baseline", "wape_forecast")


@pytest.fixture(
    scope="module",
    params=[
        "SQLite file",
        pytest.param("backup on SQLite", marks=pytest.mark.slow),
        pytest.param("backup on PostgreSQL", marks=pytest.mark.postgres),
    ],
)
def company(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("upgraded")
    environment = {"CONSENSA_DATA_DIR": str(folder)}
    if request.param == "backup on PostgreSQL":
        environment["DATABASE_URL"] = request.getfixturevalue("postgres_server").create("upgraded")
    if request.param == "SQLite file":
        (folder / "consensa.sqlite3").write_bytes(unpacked("in-progress.sqlite3"))
    else:
        restore(RELEASE_1 / "in-progress.backup.zip", environment)
    with served(environment, "2025-06-05") as address:
        apis = {name: Api(address, token) for name, token in STORED["tokens"].items()}
        apis["planner"].finish_jobs()
        answers = {path: apis["planner"].get(path) for path in STORED["answers"]}
        yield SimpleNamespace(address=address, answers=answers, **apis)


def stored_rows(route):
    return STORED["answers"][f"{route}/?page_size=1000"]["results"]


def cycle_of(portfolio):
    return next(one["id"] for one in stored_rows("cycles") if one["portfolio"] == portfolio)


def approve(approver, cycle):
    fingerprint = approver.get(f"cycles/{cycle}/meeting/")["fingerprint"]
    return approver.post(f"cycles/{cycle}/approve/", fingerprint=fingerprint)["plan"]


def settled(path, answer):
    """An answer without what the queued jobs go on to change, or what is only derived."""
    route = path.partition("/")[0]
    if path.endswith(".csv"):
        return answer
    if route in ("jobs", "runs", "imports") and "page_size" in path:
        return {"results": [r for r in answer["results"] if not r.get("is_active", r.get("busy"))]}
    if route in ("classes", "outliers"):
        return {"results": [row for row in answer["results"] if row["series"] <= 24]}
    if route == "feedback":
        return [{name: row["report"][name] for name in EXPERT_FIGURES} for row in answer["results"]]
    if route == "reports":
        return [
            {step: figures["wape"] for step, figures in row["overall"]["steps"].items()}
            for row in answer["results"]
        ]
    return answer


def test_the_api_gives_everything_that_release_1_gave(company):
    lost = [
        loss
        for path, then in STORED["answers"].items()
        for loss in losses(
            settled(path, then), settled(path, company.answers[path]), path, NOT_STORED
        )
    ]
    assert not lost, "\n".join(lost[:30])


@pytest.mark.parametrize(
    ("username", "words"),
    [
        ("planner", ["Sales director", "Ask for a second shift.", "A tanker broke", "waiting.csv"]),
        ("expert1", ["What expert1 heard from the buyer.", "Ask twice."]),
    ],
)
def test_old_passwords_work_and_every_linked_page_opens(company, username, words):
    text = linked_pages(Visitor(company.address).log_in(username, STORED["password"]))
    assert [one for one in words if one not in text] == []


def test_queued_runs_finish_from_whichever_step_they_had_reached(company):
    for run in (one for one in stored_rows("runs") if one["portfolio"] in WITH_QUEUED_RUNS):
        assert run["is_active"]
        first, second = company.planner.rows(f"runs/{run['id']}/forecasts/")
        # The simulated sales of June are about 400 and 200.
        june = [series["periods"][0]["forecast"] for series in (first, second)]
        assert june == pytest.approx([400, 200], rel=0.2)


def test_a_queued_import_and_a_previewed_one_are_applied(company):
    planner = company.planner
    previewed = next(one for one in stored_rows("imports") if one["state"] == "ready")
    planner.post(f"imports/{previewed['id']}/apply/", version=previewed["version"])
    planner.finish_jobs()
    for name, series in (("Nuts", 2), ("Tea", 4)):
        (portfolio,) = planner.rows(f"portfolios/?name={name}")
        history = planner.rows(f"portfolios/{portfolio['id']}/actuals/")
        assert [len(one["actuals"]) for one in history] == [32] * series


def test_the_open_round_is_finished_with_the_answers_that_it_had(company):
    planner, cycle = company.planner, cycle_of(DRINKS)
    round_id = next(one["id"] for one in stored_rows("rounds") if one["is_open"])
    scope = next(one["scopes"][0]["id"] for one in stored_rows("factors") if one["cycle"] == cycle)
    effect = {"kind": "factor", "factor_scope": scope, "justification": "The buyer said so."}
    # Two experts had each answered 20%. One now changes that, and the third joins them.
    revised = effect | {"low": 20, "high": 26, "version": 2}
    company.expert1.post("estimates/", round=round_id, answers=[revised])
    company.expert3.post("estimates/", round=round_id, answers=[effect | {"low": 20, "high": 26}])
    planner.post(f"rounds/{round_id}/close/")
    planner.finish_jobs()
    planner.post(f"cycles/{cycle}/go-to-meeting/")

    rows = planner.rows(f"plans/{approve(company.approver, cycle)}/series/")

    promoted = next(row for row in rows if row["product"] == "Drinks-1")
    assert promoted["plan"][0] == pytest.approx(1.22 * promoted["baseline"][0], abs=1)
    estimated = [row for row in rows if row["product"] == "Drinks-3"]
    baseline, plan = (sum(row[step][1] for row in estimated) for step in ("baseline", "plan"))
    assert baseline + 10 < plan <= 2000

    sales = [
        {"product": row["product"], "site": row["site"], "period": "2025-06-01", "quantity": 500}
        for row in rows
    ]
    planner.post(f"portfolios/{DRINKS}/actuals/", rows=sales, count_as_complete=True)
    planner.finish_jobs()
    assert planner.get(f"reports/{DRINKS}/")["cycles"] == 4


@pytest.mark.parametrize(
    ("portfolio", "approver", "revision"), [(SNACKS, "approver2", 1), (MILK, "approver", 2)]
)
def test_a_half_approved_and_a_reopened_plan_get_the_numbers_that_the_meeting_saw(
    company, portfolio, approver, revision
):
    cycle = cycle_of(portfolio)
    plan = approve(getattr(company, approver), cycle)

    assert company.viewer.get(f"plans/{plan}/")["revision"] == revision
    seen = STORED["answers"][f"cycles/{cycle}/meeting/series/"]
    assert list(losses(seen, company.viewer.get(f"plans/{plan}/series/"))) == []


def test_the_prepared_cycle_reaches_a_plan_and_the_last_import_is_undone(company):
    planner, cycle = company.planner, cycle_of(BREAD)
    planner.post("rounds/", cycle=cycle)
    planner.post(f"cycles/{cycle}/go-to-meeting/")
    planner.finish_jobs()
    assert planner.get(f"plans/{approve(company.approver, cycle)}/")["series_count"] == 4

    latest = next(one for one in stored_rows("imports") if one["portfolio"] == BREAD)
    planner.post(f"imports/{latest['id']}/undo/")
    planner.finish_jobs()
    path = f"portfolios/{BREAD}/actuals/"
    without_may = [one["actuals"][:-1] for one in STORED["answers"][path]["results"]]
    assert [one["actuals"] for one in planner.rows(path)] == without_may
