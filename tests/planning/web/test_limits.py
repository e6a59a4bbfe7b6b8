"""Oversize and malformed input gets a quick, clear refusal, and stores nothing."""

import json
import tracemalloc
from contextlib import contextmanager
from datetime import date

import pytest

from planning.catalogue.models import Family
from planning.history.models import Actuals
from planning.masterdata.records import PRODUCTS
from planning.masterdata.revisions import Revision
from planning.portfolios.models import Portfolio
from planning.text import Refusal

JSON = "application/json"


@contextmanager
def memory_under(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes << 20
    finally:
        tracemalloc.stop()


@pytest.fixture
def keeper(planner, client_of):
    planner.is_admin = True
    planner.save()
    client = client_of(planner)
    client.get("/api/v1/me/")  # So that loading the routes is not counted.
    return client


BODIES = {
    "deep": (lambda: '{"name": ' + "[" * 5000 + "]" * 5000 + "}", 400, "nested up to 32"),
    "less deep": (lambda: '{"name": ' + "[" * 40 + "1" + "]" * 40 + "}", 400, "nested up to 32"),
    "infinite": (lambda: '{"portfolio": 1e999}', 400, "too large"),
    "not a number": (lambda: '{"portfolio": NaN}', 400, "not finite"),
    "long id": (lambda: '{"portfolio": ' + "9" * 30 + "}", 400, "too large"),
    "longer id": (lambda: '{"portfolio": ' + "9" * 5000 + "}", 400, "parse error"),
    "NUL": (lambda: r'{"options": {"sheet": "a\u0000"}}', 400, "NUL"),
    "NUL in a name": (lambda: r'{"options": {"\u0000": 1}}', 400, "NUL"),
    "half a pair": (lambda: r'{"name": "\ud800"}', 400, "not valid Unicode"),
    "long text": (lambda: json.dumps({"description": "a" * 2_000_000}), 400, "20,000 characters"),
    "many values": (lambda: "[" + "[]," * 4_000_000 + "[]]", 413, "1,000,000 values"),
    "large": (lambda: " " * 17_000_000, 413, "up to 16 MB"),
}


@pytest.mark.parametrize("kind", BODIES)
def test_a_json_body_beyond_a_limit_is_refused_in_json(keeper, kind):
    make, status, cause = BODIES[kind]
    body = make().encode()
    for route in ("portfolios", "runs", "imports"):
        with memory_under(80):
            answer = keeper.post(f"/api/v1/{route}/", body, JSON)
        assert (answer.status_code, cause in answer.json()["detail"]) == (status, True)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"description": "a" * 2_000_000}, "20,000 characters"),
        ({"description": json.dumps(["a" * 2_000_000])}, "20,000 characters"),
        ({"description": "a\0"}, "NUL"),
        ({"seen": "[" * 5000}, "nested up to 32"),
        ({str(number): "" for number in range(5001)}, "5,000 fields"),
    ],
)
@pytest.mark.parametrize("address", ["/portfolios/new/", "/api/v1/portfolios/"])
def test_so_is_a_form(keeper, address, fields, cause):
    typed = {"name": "Shop", "grain_name": "month", "horizon": 6, "time_zone": "UTC"}
    answer = keeper.post(address, typed | fields)
    assert answer.status_code in (400, 413) and cause in answer.text
    assert ("json" in answer["Content-Type"]) == address.startswith("/api/")
    assert not Portfolio.objects.exists()


@pytest.mark.parametrize("address", ["/audit/?q=%00", "/api/v1/sites/%00/", "/audit/?actor=%00"])
def test_nul_in_an_address_is_refused(keeper, address):
    assert "NUL character" in keeper.get(address).text


def test_nul_in_the_session_cookie_is_refused(client, db):
    assert client.get("/", headers={"Cookie": r'sessionid="abcdefgh\000"'}).status_code == 400


def test_the_api_answers_in_json_where_it_has_no_route_or_fails(keeper, monkeypatch):
    assert keeper.get("/api/v1/nothing/").json() == {"detail": "There is no such page"}
    monkeypatch.setattr("planning.people.api.caller", None)
    keeper.raise_request_exception = False
    assert keeper.get("/api/v1/me/").json() == {"detail": "The server failed. Its log says why."}


@pytest.mark.slow
def test_the_documented_50000_actuals_are_written_and_one_more_is_refused(keeper):
    portfolio = Portfolio.objects.create(name="Shop")
    address = f"/api/v1/portfolios/{portfolio.pk}/actuals/"
    rows = [
        {
            "product": f"A product with a long code, {number:06}",
            "site": "The warehouse at the harbour",
            "period": date(2020 + month // 12, month % 12 + 1, 1).isoformat(),
            "quantity": 1234.5,
        }
        for number in range(1000)
        for month in range(50)
    ]
    refused = keeper.post(address, {"rows": [*rows, rows[0]]}, JSON)
    assert "50000" in refused.json()["rows"][0]
    assert keeper.post(address, json.dumps({"rows": rows}, indent=4), JSON).status_code == 201
    assert Actuals.objects.count() == 1000


def test_a_tree_stops_at_twenty_levels_however_it_grows(keeper):
    def add(name, parent=None):
        return keeper.post("/api/v1/families/", {"name": name, "parent": parent}, JSON).json()

    parent = None
    for level in range(20):
        parent = add(f"level {level}", parent)["id"]
    assert add("one more", parent) == {
        "detail": "A tree can be up to 20 levels deep.",
        "field": "parent",
    }
    top = Family.objects.get(name="level 0")
    moved = keeper.patch(f"/api/v1/families/{top.pk}/", {"parent": add("above")["id"]}, JSON)
    assert moved.status_code == 400


def test_a_file_can_make_neither_a_deep_tree_nor_a_long_succession(db):
    one_path = [" > ".join(f"level {number}" for number in range(2000))]
    a_chain = [f"level {number} > level {number + 1}" for number in range(2000)]
    for texts in (one_path, a_chain):
        revision = Revision.of(PRODUCTS)
        with pytest.raises(Refusal, match="20 levels"):
            list(map(revision.placer(revision.groups.split(texts)), texts))
            revision.check_trees()

    revision = Revision.of(PRODUCTS)
    for number in range(2000):
        revision.set(f"p{number}", {"successor": f"p{number + 1}"})
    with pytest.raises(Refusal, match="100 products"):
        revision.check_trees()
