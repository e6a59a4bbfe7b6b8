import pytest
from django.urls import reverse

from tests.support.builders import make_portfolio
from tests.support.imports import add_sales
from tests.support.runs import make_run, series_of

JSON = "application/json"


@pytest.fixture
def api(client_of, planner):
    return client_of(planner)


def test_a_script_chooses_methods_runs_and_reads_the_baseline(api, run_jobs):
    shop = make_portfolio(
        {(name, "harbour"): [2, 4, 6, 8] for name in ("cola", "juice")}, horizon=2
    )
    juice = series_of(shop, "juice")
    assert "croston" in [one["name"] for one in api.get("/api/v1/methods/").json()["results"]]
    api.put(reverse("api:policy", args=[shop.pk]), {"method": "naive", "version": 0}, JSON)
    pin = {"method": "moving-average", "parameters": {"window": 2}, "version": 0}
    assert api.put(reverse("api:pin", args=[juice.pk]), pin, JSON).json()["version"] == 1

    run = api.post("/api/v1/runs/", {"portfolio": shop.pk}, JSON).json()
    path = f"/api/v1/runs/{run['id']}/"
    assert (run["is_active"], run["first_period"]) == (True, "2026-01-01")
    assert api.get(f"{path}forecasts/").status_code == 409
    run_jobs()
    assert api.get("/api/v1/runs/?finished=true").json()["results"][0]["state"] == "done"
    both = api.get(f"{path}forecasts/").json()["results"]
    assert [one["periods"][0]["forecast"] for one in both] == [8, 7]
    assert api.get(f"{path}forecasts/?product={juice.product_id}").json()["results"] == both[1:]
    assert api.get(f"{path}forecasts/?product=999").json()["results"] == []
    exported = api.get(f"{path}export.csv", headers={"Accept": "text/csv"}).getvalue().decode()
    assert exported.splitlines()[1].startswith("cola,harbour,2026-01-01,8.0,")
    assert api.delete(f"{reverse('api:pin', args=[juice.pk])}?version=1").status_code == 204
    assert api.get(reverse("api:pin-list", args=[shop.pk])).json()["count"] == 0


def test_a_run_is_cancelled_only_by_a_planner(api, portfolio, approver, client_of):
    run = api.post("/api/v1/runs/", {"portfolio": portfolio.pk}, JSON).json()
    path = f"/api/v1/runs/{run['id']}/cancel/"
    assert client_of(approver).post(path).status_code == 403
    assert api.post(path).json()["state"] == "cancelled"


@pytest.mark.parametrize(
    ("given", "status"),
    [({"method": "guess"}, 400), ({"parameters": {"x": 1}}, 400), ({"version": 5}, 409)],
)
def test_a_bad_or_stale_policy_is_refused(api, portfolio, given, status):
    body = {"method": "naive", "version": 0} | given
    assert api.put(reverse("api:policy", args=[portfolio.pk]), body, JSON).status_code == status


def test_alerts_are_listed_and_acknowledged(api, planner, run_jobs):
    shop = make_portfolio({("cola", "harbour"): [100] * 12})
    make_run(shop, 100)
    add_sales(planner, shop, {("cola", "harbour"): [80]}, shop.last_period + 1)
    limits = {"tracking": 4, "error": 0.1, "r2": 0.5, "version": 0}
    api.put(reverse("api:monitoring-limits", args=[shop.pk]), limits, JSON)
    run_jobs()
    [alert] = api.get("/api/v1/alerts/?open=true").json()["results"]
    assert alert["message"] == "The last sales were 20% under the baseline."
    api.post(f"/api/v1/alerts/{alert['id']}/acknowledge/", {"note": "Seen"}, JSON)
    assert api.get("/api/v1/alerts/?open=true").json()["count"] == 0
