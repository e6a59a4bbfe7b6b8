import pytest

from tests.support.judgment import make_cycle, scope_of


@pytest.fixture
def post(client_of, approver):
    client = client_of(approver)
    return lambda route, body=None: client.post(f"/api/v1/{route}", body or {}, "application/json")


def test_a_meeting_runs_through_the_api(cycle, approver, client_of, post):
    def get(route):
        return client_of(approver).get(f"/api/v1/{route}").json()

    seen = get(f"cycles/{cycle.pk}/meeting/")
    assert [(item["name"], item["is_decided"]) for item in seen["agenda"]] == [("Total", False)]
    drinks = scope_of(family="Drinks")
    proposal = {
        "cycle": cycle.pk,
        "kind": "number",
        "value": 2000,
        "last_period": "2026-01-01",
        **drinks.ids,
    }
    effect = post("decisions/preview/", proposal).json()
    assert (effect["before"], effect["after"], effect["series_changed"]) == (1200, 2000, 4)

    decision = proposal | {"reason": "A new chain", "version": seen["version"]}
    made = post("decisions/", decision)
    assert (made.status_code, made.json()["first_period"]) == (201, "2026-01-01")
    assert post("decisions/", decision).status_code == 409
    draft = get(f"cycles/{cycle.pk}/meeting/series/?{drinks.query}")["results"]
    assert [series["plan"][0] for series in draft] == [200, 400, 600, 800]
    assert (
        post(f"cycles/{cycle.pk}/approve/", {"fingerprint": seen["fingerprint"]}).status_code == 409
    )

    seen = get(f"cycles/{cycle.pk}/meeting/")
    plan_id = post(f"cycles/{cycle.pk}/approve/", {"fingerprint": seen["fingerprint"]}).json()[
        "plan"
    ]
    assert get(f"plans/{plan_id}/series/?{drinks.query}")["results"] == draft
    assert post(f"decisions/{made.json()['id']}/undo/").status_code == 409
    assert post(f"plans/{plan_id}/reopen/").status_code == 400
    assert (
        post(f"plans/{plan_id}/reopen/", {"reason": "The chain withdrew"}).json()["revision"] == 2
    )
    assert post(f"decisions/{made.json()['id']}/undo/").json()["is_undone"]
    assert [get(f"decisions/?is_undone={one}")["count"] for one in ("true", "false")] == [1, 0]


def test_a_refusal_names_the_field(cycle, post):
    decision = {"cycle": cycle.pk, "kind": "percent", "value": 5, "version": 0}
    assert post("decisions/", decision).json()["field"] == "reason"
    assert (
        post("decisions/", decision | {"reason": "Why", "version": 7}).json()["field"] == "version"
    )
    assert (
        "No period"
        in post("decisions/", decision | {"first_period": "2026-01-15"}).json()["detail"]
    )


def test_there_is_no_draft_before_the_meeting(planner, portfolio, client_of, post):
    cycle = make_cycle(planner, portfolio)
    assert client_of(planner).get(f"/api/v1/cycles/{cycle.pk}/meeting/").status_code == 409
    assert post("decisions/preview/", {"cycle": cycle.pk, "kind": "baseline"}).status_code == 409
