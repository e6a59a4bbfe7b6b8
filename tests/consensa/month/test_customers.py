"""Customers work wherever sites do, and a portfolio without them shows none."""

import html
import io
import re
from collections import Counter
from urllib.parse import parse_qs, urljoin, urlsplit

import numpy as np
import pandas as pd
import pytest
from django.urls import resolve

from planning.portfolios.index import index_of
from tests.support.builders import make_customer_portfolio, make_portfolio, make_user
from tests.support.feedback import sell
from tests.support.judgment import cycle_in_meeting, scope_of
from tests.support.meeting import approved
from tests.support.runs import make_run

JANUARY = {"first_period": "2026-01-01", "last_period": "2026-01-01"}
# How a page or a download offers a dimension: as a field, a choice, a link or a column.
OFFERS = (
    r'name="[\w-]*{name}s?"',
    r'<option value="{name}"',
    r"(?:\?|&amp;)\w+={name}\b",
    r"<th[^>]*>\s*(?:<a[^>]*>\s*)?{label}\s*<",
    r"\A[^\n<]*\b(?:{name}|{label})\b",
)
SHARED_BY_PORTFOLIOS = ("/admin/", "/api/", "/accounts/", "/audit/", "/static/", "/imports/")


@pytest.fixture
def owner(db):
    return make_user("owner", "planner", "approver", "expert")


def test_a_cycle_by_customer_through_the_api(owner, expert, client_of, run_jobs):
    portfolio = make_customer_portfolio()
    make_run(portfolio, np.full((18, 6), 100.0))
    retail, hotel = scope_of(channel="Retail").ids, scope_of(customer="hotel").ids

    def post(user, route, expected=(200, 201), **body):
        answer = client_of(user).post(f"/api/v1/{route}/", body, "application/json")
        assert answer.status_code in expected, answer.text
        return answer.json()

    cycle = post(owner, "cycles", portfolio=portfolio.pk)["id"]
    coverage = {"channel": [retail["channel"]]}
    post(owner, "panelists", cycle=cycle, expert=expert.pk, coverage=coverage)
    leaflet = {"name": "Leaflet", "kind": "promotion", "scopes": [retail], **JANUARY}
    factor = post(owner, "factors", cycle=cycle, **leaflet)
    asked = post(owner, "rounds", cycle=cycle)["id"]
    quantity = {"kind": "direct", "period": "2026-02-01", "value": 720, "justification": "Signed"}
    effect = {"kind": "factor", "factor_scope": factor["scopes"][0]["id"], "low": 5, "high": 15}
    post(expert, "estimates", (400, 403), round=asked, answers=[quantity | hotel])
    answers = [effect | {"justification": "Front page"}, quantity | scope_of(customer="kiosk").ids]
    post(expert, "estimates", round=asked, answers=answers)
    post(owner, f"rounds/{asked}/close")
    post(owner, f"cycles/{cycle}/go-to-meeting")

    def meeting():
        return client_of(owner).get(f"/api/v1/cycles/{cycle}/meeting/").json()

    cut = {"kind": "percent", "value": -50, "reason": "Closed for works", **JANUARY, **hotel}
    post(owner, "decisions", cycle=cycle, version=meeting()["version"], **cut)
    plan = post(owner, f"cycles/{cycle}/approve", fingerprint=meeting()["fingerprint"])["plan"]

    export = client_of(owner).get(f"/api/v1/plans/{plan}/export.csv")
    table = pd.read_csv(io.BytesIO(export.getvalue()))
    totals = table.pivot_table("plan", "customer", "period", "sum").iloc[:, :2]
    assert list(table.columns[:4]) == ["product", "site", "customer", "period"]
    assert totals.T.to_dict("list") == {
        "grocer": pytest.approx([660, 600]),
        "hotel": pytest.approx([300, 600]),
        "kiosk": pytest.approx([660, 720]),
    }


@pytest.mark.slow
@pytest.mark.parametrize("make", [make_customer_portfolio, make_portfolio])
def test_pages_and_downloads_offer_customers_with_sites_or_not_at_all(
    make, owner, client_of, run_jobs
):
    portfolio = make()
    approved(owner, cycle_in_meeting(owner, portfolio))
    sell(owner, portfolio, np.full(len(index_of(portfolio)), 150.0))
    run_jobs()
    cycle_in_meeting(owner, portfolio, run=make_run(portfolio))

    with_sites, wrong = set(), set()
    for address, text in pages_from(client_of(owner), "/"):
        for offer in OFFERS:
            site, customer = (
                bool(re.search(offer.format(name=name, label=name.title()), text))
                for name in ("site", "customer")
            )
            with_sites |= {address} if site else set()
            if (site and not customer) if portfolio.has_customers else customer:
                wrong.add((address, offer))

    assert len(with_sites) > 15
    assert wrong == set()


def pages_from(client, start):
    """Each page and CSV that links lead to, twice at most for a route and its parameters."""
    waiting, seen, visits = [start], {start}, Counter()
    while waiting:
        address = waiting.pop(0)
        parts = urlsplit(address)
        kind = resolve(parts.path).view_name, frozenset(parse_qs(parts.query)) & {"export"}
        visits[kind] += 1
        if visits[kind] > 2:
            continue
        answer = client.get(address, follow=True)
        assert answer.status_code == 200, address
        if answer["Content-Type"].startswith("text/"):
            text = answer.getvalue().decode()
            yield address, text
            for link in re.findall(r'<a\b[^>]*href="([/?][^"#]*)', text):
                found = urljoin(answer.request["PATH_INFO"], html.unescape(link))
                if found not in seen and not found.startswith(SHARED_BY_PORTFOLIOS):
                    seen.add(found)
                    waiting.append(found)
