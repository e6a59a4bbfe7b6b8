import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.judgment import scope_of
from tests.support.runs import make_run


@pytest.fixture
def call(client_of):
    def call(user, path, body=None, *, method="post", status=None):
        send = getattr(client_of(user), "get" if body is None else method)
        response = send(f"/api/v1/{path}", body, content_type="application/json")
        assert response.status_code in ([status] if status else [200, 201, 204]), response.text
        return response.json() if response.content else None

    return call


def test_a_cycle_runs_from_opening_to_the_meeting(call, client_of, planner, portfolio, experts):
    make_run(portfolio)
    ids = [one["id"] for one in call(planner, "panelists/experts/")["results"]]
    cycle = call(
        planner,
        "cycles/",
        {"portfolio": portfolio.pk, "experts": ids[:2], "last_open": "2026-03-01"},
    )
    at = {"cycle": cycle["id"]}
    call(planner, "panelists/", at | {"expert": ids[2]})
    call(
        planner,
        "panelists/weights/",
        at | {"weights": dict(zip(ids, [2, 1, 1], strict=True)), "reason": "Years"},
    )
    stale = {"version": cycle["version"], "name": "Late"}
    call(planner, f"cycles/{cycle['id']}/", stale, method="patch", status=409)

    described = {
        "name": "Fair",
        "kind": "promotion",
        "first_period": "2026-02-01",
        "last_period": "2026-02-01",
    }
    described["scopes"] = [scope_of(product="cola").ids]
    call(planner, "factors/", at | described | {"last_period": "9026-02-01"}, status=400)
    factor = call(experts[0], "factors/", at | described)
    assert factor["state"] == "proposed"
    call(
        planner,
        f"factors/{factor['id']}/",
        described | {"name": "The fair", "version": 1},
        method="put",
    )
    call(planner, f"factors/{factor['id']}/confirm/", {})
    survey = {"file": SimpleUploadedFile("survey.csv", b"yes,no")}
    file = client_of(planner).post(f"/api/v1/factors/{factor['id']}/evidence/", survey).json()
    assert (
        client_of(experts[1]).get(f"/api/v1/evidence/{file['id']}/download/").content == b"yes,no"
    )

    round = call(planner, "rounds/", at)
    rounds = f"rounds/{round['id']}/"
    assert call(planner, f"{rounds}remind/", {}) == {"reminded": 3}
    for expert, percent in zip(experts, (10, 20, 40), strict=True):
        effect = {
            "kind": "factor",
            "factor_scope": factor["scopes"][0]["id"],
            "justification": f"At {percent}",
        }
        answers = [effect | {"low": percent, "high": percent}, {"kind": "no_change"}]
        call(expert, "estimates/", {"round": round["id"], "answers": answers})
    assert all(one["is_done"] for one in call(planner, f"{rounds}progress/")["results"])
    first = call(planner, f"estimates/?round={round['id']}&kind=factor&current=true")["results"][0]
    call(planner, f"estimates/{first['id']}/redact/", {"replacement": "Little"})
    call(planner, f"{rounds}close/", {})

    [result] = call(experts[0], f"{rounds}results/")["results"]
    assert (result["median"], result["own"]) == pytest.approx((20, 10))
    assert sorted(result["arguments"]) == ["At 20", "At 40", "Little"]
    assert [one["weight"] for one in call(planner, f"{rounds}weights/")["results"]] == [
        0.5,
        0.25,
        0.25,
    ]
    assert call(planner, f"{rounds}advice/")["should_stop"] is False
    cell = call(planner, f"{rounds}consensus/?{scope_of(product='cola').query}")["results"][1]
    assert (cell["period"], cell["consensus"]) == ("2026-02-01", pytest.approx(120))
    assert call(planner, f"cycles/{cycle['id']}/go-to-meeting/", {})["state"] == "meeting"


def test_changing_an_answer_needs_its_version(call, first_round, experts):
    def save(status=None, **more):
        answer = {"kind": "direct", "period": "2026-01-01", "justification": "Orders"} | more
        return call(
            experts[0], "estimates/", {"round": first_round.pk, "answers": [answer]}, status=status
        )

    assert save(value=2000)["results"][0]["period"] == "2026-01-01"
    assert "You saved “2,000”" in save(409, value=2200)["detail"]
    assert save(value=2200, version=1)["results"][0]["version"] == 2
    assert save(400, value=9000, version=2)["field"] == "confirmed"
    assert save(400, kind="guess")["field"] == "kind"
    save(400, value="NaN", version=2)
