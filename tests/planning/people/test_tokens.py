import re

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
