import re
from datetime import timedelta

import time_machine
from django.test import Client
from django.utils import timezone

from planning.accounts.models import ApiToken
from planning.people.tokens import create_token


def me(client, secret):
    return client.get("/api/v1/me/", headers={"Authorization": f"Bearer {secret}"})


def test_a_token_is_shown_once_stored_hashed_and_works_until_revoked(expert, client_of, client):
    browser = client_of(expert)
    page = browser.post("/accounts/tokens/", {"name": "script"}).text
    secret = re.search(r'value="(consensa_[^"]+)"', page)[1]

    assert secret not in browser.get("/accounts/tokens/").text
    assert secret not in str(ApiToken.objects.values())
    assert me(client, secret).json()["username"] == "expert"

    browser.post(f"/accounts/tokens/{ApiToken.objects.get().pk}/revoke/")
    assert me(client, secret).status_code == 401


def test_nobody_revokes_another_persons_token(expert, admin, client_of, client):
    secret = create_token(actor=expert, name="script")
    client_of(admin).post(f"/accounts/tokens/{ApiToken.objects.get().pk}/revoke/")
    assert me(client, secret).status_code == 200


def test_a_deactivated_persons_token_stops_working(expert, client):
    secret = create_token(actor=expert, name="script")
    expert.is_active = False
    expert.save()
    assert me(client, secret).status_code == 401


def token_from_the_page(client, **terms):
    secret = client.post("/accounts/tokens/", {"name": "report", **terms}).context["secret"]
    return Client(headers={"Authorization": f"Bearer {secret}"})


def test_a_token_stops_working_when_it_expires(planner, client_of):
    brief, lasting = (token_from_the_page(client_of(planner), days=days) for days in (30, ""))
    with time_machine.travel(timezone.now() + timedelta(days=29)):
        assert brief.get("/api/v1/me/").status_code == 200
    with time_machine.travel(timezone.now() + timedelta(days=31)):
        refused = brief.get("/api/v1/me/")
        assert (refused.status_code, "expired" in refused.json()["detail"]) == (401, True)
        assert lasting.get("/api/v1/me/").status_code == 200
        assert client_of(planner).get("/accounts/tokens/").text.count("Expired") == 1


def test_a_read_only_token_reads_and_changes_nothing(planner, portfolio, client_of):
    report = token_from_the_page(client_of(planner), is_read_only="on")
    address = f"/api/v1/portfolios/{portfolio.pk}/"
    for method in ("POST", "PUT", "PATCH", "DELETE"):
        refused = report.generic(method, address)
        assert (refused.status_code, refused.json()["detail"]) == (403, "This token can only read.")
    assert report.get(address).json()["name"] == portfolio.name
