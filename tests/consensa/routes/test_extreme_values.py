"""Each field of a write, and each parameter of a read, gets extreme values. None may crash it."""

import json

import pytest
from django.db import transaction
from django.http import QueryDict

from adjustments.meeting.state import meeting_state_of
from planning.accounts.roles import Role
from planning.catalogue.dimensions import LEVELS
from tests.consensa.routes.table import TABLE, tried
from tests.support.routes import World, all_routes

pytestmark = pytest.mark.slow
EXTREMES = {
    int: [0, -1, 40_000, 2**31, 2**63 - 1, 0.5, True],
    float: [0, -1e18, 1e18, 1e-320, "nan", "inf", "-1e999"],
    str: ["", " ", "a" * 5000, "0001-01-01", "9999-12-31", "9999-12-31T23:59:59-12:00", "../%s{}"],
}
OTHER_TYPES = [None, [], [[]], {}, {"a": {}}, "²"]
IN_AN_ADDRESS = ["-1", "9" * 30, "²", "9999-12-31"]
# Parsed in one place for all routes.
SHARED = {"q", "page", "page_size", "format", "export", *LEVELS} - {"product"}


def writes(world):
    cycle, meeting = world.own["cycle"], world.at_the_meeting["cycle"]
    portfolio, series, person = cycle.portfolio, world.own["series"], world.own["panelist"].expert
    past, ahead = (str(cycle.grain.start_of(cycle.first_period + step)) for step in (-3, 0))
    here, there = {"portfolio": portfolio.pk}, {"cycle": meeting.pk}
    scope, why = {"product": series.product_id}, {"reason": "Agreed."}
    sold, planned = ({"first_period": day, "last_period": day} for day in (past, ahead))
    at = f"portfolios/{portfolio.pk}"
    sale = {"product": series.product.code, "site": series.site.code, "period": past}
    order = sale | {"day": ahead, "quantity": 5.0, "revenue": 9.0}
    del order["period"]
    answer = {"kind": "direct", "period": ahead, "low": 1.0, "value": 2.0, "high": 3.0}
    decision = there | why | {"version": meeting_state_of(meeting).meeting.version, "value": 2.0}
    weights = {str(one.expert_id): 1.0 for one in cycle.panel.all()}
    return [
        ("POST portfolios/", {"name": "New", "horizon": 6, "time_zone": "UTC", "country": "BR"}),
        (f"PATCH {at}/", {"horizon": 6, "province": "", "description": "Text"}),
        ("POST products/", {"code": "new", "price": 1.5, "decimals": 1, "launched_on": past}),
        (f"POST {at}/actuals/", {"rows": [sale | {"quantity": 5.0}], "count_as_complete": True}),
        ("POST drivers/", here | {"name": "Rain", "values": [{"period": past, "value": 1.0}]}),
        (
            "POST corrections/",
            why | {"series": series.pk, "period": past, "treatment": "typed", "quantity": 5.0},
        ),
        ("POST past-events/", here | scope | sold | {"name": "Flood"}),
        (f"PUT {at}/outlier-rule/", {"deviations": 3.0, "modelled": True}),
        (f"PUT {at}/class-rule/", {"years": 1, "a_limit": 0.7, "x_limit": 0.2}),
        (f"PUT {at}/monitoring/", {"tracking": 5.0, "error": 0.5, "r2": 0.5}),
        (f"PUT {at}/policy/", {"method": "simple-smoothing", "parameters": {"alpha": 0.5}}),
        (
            f"PUT {at}/schedule/",
            {"frequency": "monthly", "day_of_month": 3, "sales_lag": 1, "remind_hours": 5}
            | {"time_of_day": "06:00"},
        ),
        (f"PATCH cycles/{cycle.pk}/", {"name": "Next", "limit_up": 80.0}),
        (
            "POST factors/",
            planned | {"cycle": cycle.pk, "name": "Fair", "kind": "promotion", "scopes": [scope]},
        ),
        (
            "POST panelists/",
            {"cycle": cycle.pk, "expert": person.pk, "version": 1}
            | {"coverage": {"product": [series.product_id]}},
        ),
        ("POST panelists/weights/", why | {"cycle": cycle.pk, "weights": weights}),
        (
            "POST estimates/",
            {"round": world.own["round"].pk, "confirmed": True}
            | {"answers": [answer | scope | {"justification": "The buyer said so."}]},
        ),
        (
            "POST targets/",
            here | {"kind": "target", "quantities": [{"period": ahead, "quantity": 5.0}]},
        ),
        ("POST decisions/", decision | planned | {"kind": "percent"}),
        ("POST decisions/", decision | {"kind": "number"}),
        ("POST actions/", there | {"text": "Call.", "owner": person.pk, "due_on": ahead}),
        ("POST comments/", there | {"text": "Supply is tight."}),
        ("POST prices/", here | scope | planned | {"kind": "change", "value": 2.0}),
        (f"POST {at}/sales-to-date/", {"rows": [order]}),
        (f"POST {at}/orders/", {"rows": [order]}),
        (
            f"POST portfolios/{meeting.portfolio_id}/worksheet/changes/",
            why | {"changes": [planned | {"kind": "percent", "value": 2.0}]},
        ),
    ]


def variations(value):
    """Copies with one part replaced."""
    yield from EXTREMES.get(type(value), ())
    yield from OTHER_TYPES
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from (value | {name: changed} for changed in variations(inner))
    elif isinstance(value, list):
        yield from ([changed] for changed in variations(value[0]))


@pytest.fixture
def world(demo, run_jobs):
    return World(demo, run_jobs)


@pytest.fixture
def client(world, demo, client_of):
    """Of someone with every role."""
    user = demo["expert4"]
    for role in Role:
        setattr(user, f"is_{role}", True)
    user.save()
    return client_of(user)


def test_no_extreme_value_crashes_a_write(world, client):
    wrong = []

    def send(route, body):
        method, path = route.split()
        with transaction.atomic():
            try:
                return client.generic(
                    method, f"/api/v1/{path}", json.dumps(body), "application/json"
                )
            except Exception as error:
                wrong.append(f"{route} {error!r:.150} for {json.dumps(body).replace('aaaaa', '')}")
            finally:
                transaction.set_rollback(True)

    for route, body in writes(world):
        if not route.startswith("POST"):
            body["version"] = client.get(f"/api/v1/{route.split()[1]}").json().get("version", 0)
        if (answer := send(route, body)).status_code >= 300:
            wrong.append(f"{route} is refused as it stands: {answer.text}")
        for changed in variations(body):
            send(route, changed)
    assert not wrong, "\n".join(wrong)


def parameters_read(client, address):
    """The names that the view looks for in its query."""
    names = set()

    def noting(method):
        def look_up(query, name, *arguments, **options):
            names.add(name)
            return method(query, name, *arguments, **options)

        return look_up

    with pytest.MonkeyPatch.context() as patch:
        for method in ("__getitem__", "__contains__", "getlist"):
            patch.setattr(QueryDict, method, noting(getattr(QueryDict, method)), raising=False)
        tried(client, "GET", address)
    return names


def test_no_extreme_parameter_crashes_a_read(world, client):
    wrong, seen = [], set()
    for route, pattern in all_routes():
        if "GET" not in TABLE[route] or route in ("schema", "health:healthz"):
            continue
        address = world.address(route, pattern)
        # The routes of a topic share their parsing, so each name is tried once in each module.
        for name in sorted(parameters_read(client, address)):
            if (name, pattern.callback.__module__) in seen or (name in SHARED and name in seen):
                continue
            seen |= {name, (name, pattern.callback.__module__)}
            for value in IN_AN_ADDRESS:
                try:
                    tried(client, "GET", address, query_params={name: value})
                except Exception as error:
                    wrong.append(f"{route} {name}={value}: {error!r:.150}")
    assert {"past", "year", "first"} <= seen
    assert not wrong, "\n".join(wrong)
