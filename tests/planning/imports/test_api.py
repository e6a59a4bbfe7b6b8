import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from planning.catalogue.models import Product
from planning.portfolios.models import Portfolio
from tests.support.imports import sales_of, table


def api_of(user):
    client = APIClient()
    client.force_authenticate(user)
    return client


@pytest.fixture
def api(planner):
    return api_of(planner)


@pytest.fixture
def settled(api, run_jobs):
    def wait(response):
        assert response.status_code in (201, 202), response.json()
        run_jobs()
        return api.get(f"/api/v1/imports/{response.json()['id']}/").json()

    return wait


def upload(api, *lines, **fields):
    data = {
        "file": SimpleUploadedFile("s.csv", table(*lines)),
        "new_portfolio_name": "Shop",
        **fields,
    }
    return api.post("/api/v1/imports/", data, format="multipart")


def test_a_clear_file_is_applied_in_one_call(api, settled):
    options = json.dumps({"product": ["kind", "size"]})
    entry = settled(
        upload(api, "kind,size,period,qty", "a,big,2025-01,4", apply=True, options=options)
    )
    assert (entry["state"], entry["busy"], entry["figures"]["Total quantity"]) == (
        "applied",
        False,
        4,
    )
    assert sales_of(Portfolio.objects.get(pk=entry["portfolio"])) == {("a / big", "all"): [4]}


def test_a_question_and_bad_rows_stop_it_until_they_are_answered(api, settled):
    lines = "product;period;quantity", "a;2025-01;1.250", "a;2025-02;many", "a;2025-03;2"
    entry = settled(upload(api, *lines, apply=True))
    assert entry["question"] == {"option": "decimal", "choices": [",", "."]}
    address = f"/api/v1/imports/{entry['id']}/"
    entry = settled(api.post(f"{address}read/", {"options": {"decimal": ","}}))
    assert api.get(f"{address}bad-rows/").json()["results"][0]["row"] == 3
    assert (
        api.post(f"{address}apply/", {"version": entry["version"]}).json()["field"]
        == "skip_bad_rows"
    )
    assert api.post(f"{address}apply/", {"version": 1, "skip_bad_rows": True}).status_code == 409
    settled(api.post(f"{address}apply/", {"version": entry["version"], "skip_bad_rows": True}))
    assert sales_of(Portfolio.objects.get())["a", "all"][0] == 1250
    assert settled(api.post(f"{address}undo/"))["state"] == "undone"


def test_actuals_are_written_in_bulk_and_read_back(api):
    shop = api.post("/api/v1/portfolios/", {"name": "Shop", "grain": "quarter"}).json()
    address = f"/api/v1/portfolios/{shop['id']}/actuals/"
    rows = [
        {"product": "004", "period": "2025-01-01", "quantity": 1.5},
        {"product": "4", "period": "2025-04-01", "quantity": 2},
    ]
    assert api.post(address, {"rows": rows}).json()["state"] == "applied"
    [listed] = api.get(address, {"product_code": "4"}).json()["results"]
    assert listed["actuals"] == [{"period": "2025-04-01", "quantity": 2}]
    assert api.get(f"/api/v1/portfolios/{shop['id']}/").json()["last_period"] == "2025-04-01"
    assert api.patch(f"/api/v1/portfolios/{shop['id']}/", {"grain": "month"}).status_code == 400
    partial = api.post(address, {"rows": [rows[0] | {"period": "2025-07-01"}]}).json()
    assert "counts as selling nothing" in partial["warnings"][0]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"period": "2025-01-15"}, "No period of this portfolio starts"),
        ({"period": "2150-01-01"}, "is not over yet"),
        ({"quantity": "NaN"}, "number"),
        ({}, "two quantities"),
    ],
)
def test_one_bad_row_refuses_the_whole_write(api, portfolio, change, reason):
    before = sales_of(portfolio)
    row = {"product": "cola", "site": "harbour", "period": "2025-02-01", "quantity": 1}
    answer = api.post(f"/api/v1/portfolios/{portfolio.pk}/actuals/", {"rows": [row, row | change]})
    assert (answer.status_code, reason in answer.text) == (400, True)
    assert sales_of(portfolio) == before


def test_master_data_keeps_its_rules_and_roles(api, admin, portfolio):
    keeper, cola = api_of(admin), Product.objects.get(code="cola")
    assert api.post("/api/v1/products/", {"code": "tea"}).status_code == 403
    assert api.patch(f"/api/v1/products/{cola.pk}/", {"price": 1}).status_code == 403
    assert (
        api.patch(f"/api/v1/products/{cola.pk}/", {"launched_on": "2024-01-01"}).status_code == 200
    )
    tea = keeper.post("/api/v1/products/", {"code": "tea", "family": cola.family_id}).json()
    loop = keeper.patch(f"/api/v1/families/{cola.family_id}/", {"parent": cola.family_id})
    assert "inside itself" in loop.json()["detail"]
    series = {
        "portfolio": portfolio.pk,
        "product": tea["id"],
        "site": portfolio.series.first().site_id,
    }
    assert api.post("/api/v1/series/", series).json()["product_code"] == "tea"
    assert "used by series" in keeper.delete(f"/api/v1/products/{tea['id']}/").json()["detail"]


def test_driver_values_are_set_read_and_deleted(api, portfolio):
    values = [{"period": "2026-01-01", "value": 2.5}, {"period": "2026-03-01", "value": 3}]
    driver = api.post(
        "/api/v1/drivers/", {"portfolio": portfolio.pk, "name": "rain", "values": values}
    )
    address = f"/api/v1/drivers/{driver.json()['id']}/"
    assert api.get(f"{address}values/").json()["results"] == [
        {"product": None, "site": None, "customer": None, "values": values}
    ]
    api.delete(address)
    assert not portfolio.drivers.exists()


@pytest.mark.parametrize(
    ("body", "cause"),
    [('{"name": "A", "horizon": 0}', "horizon is 1 to"), (r'{"grain": "\ud800"}', "Unicode")],
)
def test_an_impossible_portfolio_is_refused_with_its_cause(api, body, cause):
    answer = api.post("/api/v1/portfolios/", body, content_type="application/json")
    assert answer.status_code == 400 and cause in answer.text


def test_rows_may_bring_their_revenue_but_no_negative_price(planner, portfolio, client_of):
    def post(revenue):
        row = {"product": "cola", "site": "harbour", "period": "2025-12-01", "quantity": 2}
        address = f"/api/v1/portfolios/{portfolio.pk}/actuals/"
        rows = {"rows": [{**row, "revenue": revenue}]}
        return client_of(planner).post(address, rows, content_type="application/json")

    assert "Row 1: the revenue and the quantity have opposite signs" in post(-9).text
    assert post(9).json()["figures"]["Total revenue"] == 9
