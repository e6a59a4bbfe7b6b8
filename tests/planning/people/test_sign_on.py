"""Against oidc-provider-mock, which these tests start on loopback."""

import re

import jwt
import pytest
import requests
from oidc_provider_mock import run_server_in_thread

from consensa import sign_on_settings
from consensa.environment import BadSetting
from planning.accounts.models import User
from planning.audit.models import AuditEntry
from tests.support.builders import PASSWORD
from tests.support.servers import free_port

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:authlib")
BACKEND = "planning.people.sign_on.SignOnBackend"


@pytest.fixture(scope="module")
def issuer():
    with run_server_in_thread() as server:
        yield f"http://localhost:{server.server_port}"


@pytest.fixture
def provider(issuer, settings, db, monkeypatch):
    """Gives a function that tells the provider about the one person whom it knows."""
    monkeypatch.setenv("no_proxy", "localhost")
    settings.OIDC_ISSUER = issuer
    settings.OIDC_RP_CLIENT_ID, settings.OIDC_RP_CLIENT_SECRET = "consensa", "secret"
    settings.OIDC_ROLES = {"planner": ["Planning"], "viewer": ["Planning", "Staff"]}
    settings.AUTHENTICATION_BACKENDS = [*settings.AUTHENTICATION_BACKENDS, BACKEND]

    def knows(**claims):
        usual = {"email": "someone@example.com", "email_verified": True, "groups": ["Planning"]}
        requests.put(f"{issuer}/users/someone", json=usual | claims, timeout=30).raise_for_status()

    knows()
    return knows


def way_back(client, answer=None):
    there = client.get("/accounts/sign-on/", headers={"host": "localhost"}).url
    answer = answer or {"sub": "someone"}
    return requests.post(there, answer, allow_redirects=False, timeout=30).headers["Location"]


def arrive(client, address=None):
    return client.get(address or way_back(client), follow=True, headers={"host": "localhost"})


def logged_in(client):
    return User.objects.filter(pk=client.session.get("_auth_user_id")).first()


@pytest.mark.browser
def test_a_newcomer_signs_on_with_passwords_off_and_reaches_the_page_asked_for(
    provider, settings, visit, admin
):
    settings.PASSWORDS_ENABLED, settings.AUTHENTICATION_BACKENDS = False, [BACKEND]
    provider(preferred_username="newcomer")
    page = visit()
    # The mock's page asks for styles from another host, which a test must not reach.
    page.route(
        re.compile("^https://"), lambda route: route.fulfill(body="", content_type="text/css")
    )
    page.goto("/plans/")
    assert page.locator("[name=password]").count() == 0

    page.get_by_role("link", name="Log in with your company account").click()
    page.locator("input[name=sub]").first.fill("someone")
    page.get_by_role("button", name="Authorize").click()

    page.wait_for_url("**/plans/")
    newcomer = User.objects.get(username="newcomer")
    assert (newcomer.roles, newcomer.has_usable_password()) == (["planner", "viewer"], False)


def test_roles_follow_the_groups_and_those_that_no_group_grants_stay(provider, client):
    arrive(client)
    User.objects.update(is_expert=True)
    provider(groups=["Staff"], email="renamed@example.com")
    client.logout()
    arrive(client)

    assert logged_in(client) == User.objects.get(email="renamed@example.com")
    assert logged_in(client).roles == ["expert", "viewer"]
    assert AuditEntry.objects.first().details["roles"] == ["expert", "viewer"]
    assert client.session.get_expiry_age() == 12 * 3600


def test_someone_without_a_role_gets_no_account_and_a_leaver_loses_theirs(provider, client, admin):
    provider(groups=["Canteen"])
    assert "You have no role" in arrive(client).text
    assert User.objects.get() == admin
    provider()
    arrive(client)
    leaver = logged_in(client)
    client.logout()
    provider(groups=[])
    assert "You have no role" in arrive(client).text
    leaver.refresh_from_db()
    assert (logged_in(client), leaver.roles) == (None, [])


def test_a_first_sign_on_takes_over_the_account_with_its_confirmed_address(
    provider, client, expert, settings
):
    provider(email=expert.email.upper(), email_verified=False)
    assert "does not confirm that it is yours" in arrive(client).text
    assert logged_in(client) is None

    settings.OIDC_TRUST_EMAIL = True
    arrive(client)
    assert logged_in(client) == expert

    client.post("/accounts/profile/", {"email": "director@example.com"})
    assert User.objects.get().email.lower() == expert.email


def test_an_address_never_leads_into_another_persons_account(provider, client, expert, issuer):
    User.objects.update(sign_on_id=f"{issuer} a predecessor")
    provider(email=expert.email)
    assert "belongs to someone else" in arrive(client).text

    provider(preferred_username=expert.username)
    arrive(client)
    assert logged_in(client).username == "expert-2"


def test_a_deactivated_person_is_logged_out_and_kept_out(provider, client):
    arrive(client)
    User.objects.update(is_active=False)
    assert "/accounts/login/" in client.get("/").url
    assert "deactivated" in arrive(client).text


@pytest.mark.parametrize("claim", ["aud", "iss", "nonce", "sub"])
def test_a_token_that_was_made_for_something_else_is_refused(
    provider, client, admin, monkeypatch, claim
):
    decode = jwt.decode
    monkeypatch.setattr(jwt, "decode", lambda *a, **k: decode(*a, **k) | {claim: "another"})
    assert "Single sign-on failed" in arrive(client).text
    assert logged_in(client) is None


def test_the_way_back_works_once_and_only_in_the_browser_that_set_out(provider, client, admin):
    address, other = way_back(client), type(client)()
    assert "cancelled or took too long" in arrive(other, address).text
    arrive(client, address)
    assert logged_in(client) and not logged_in(other)
    assert "Single sign-on failed" in arrive(client, address).text


def test_a_refusal_or_an_outage_at_the_provider_is_explained(provider, client, settings, admin):
    assert "was cancelled" in arrive(client, way_back(client, {"action": "deny"})).text
    settings.OIDC_ISSUER = f"http://localhost:{free_port()}"
    assert "Single sign-on failed" in arrive(client, "/accounts/sign-on/").text


def test_with_passwords_off_none_is_taken_set_or_sent(provider, settings, admin, client, client_of):
    settings.PASSWORDS_ENABLED, settings.AUTHENTICATION_BACKENDS = False, [BACKEND]
    settings.MAIL_ENABLED = True
    client.post("/accounts/login/", {"username": "admin", "password": PASSWORD})
    assert logged_in(client) is None
    assert "turned off" in client.post("/accounts/reset/", {"email": admin.email}).text
    assert "turned off" in client_of(admin).post(f"/people/{admin.pk}/link/").text
    invited = client_of(admin).post("/people/invite/", {"username": "new"}, follow=True)
    assert "can now sign on" in invited.text


@pytest.mark.parametrize(
    ("read", "value"),
    [
        (sign_on_settings.issuer, "http://login.example.com"),
        (sign_on_settings.roles, "chief=Board"),
        (lambda name: sign_on_settings.needed(name, "https://login.example.com"), ""),
        (lambda name: sign_on_settings.alone(name, ""), "1"),
    ],
)
def test_a_wrong_setting_is_named(monkeypatch, read, value):
    monkeypatch.setenv("SETTING", value)
    with pytest.raises(BadSetting, match=r"^SETTING"):
        read("SETTING")


def test_groups_may_be_named_as_a_directory_names_them(monkeypatch):
    monkeypatch.setenv("SETTING", "planner=CN=Demand,DC=example; planner = S&OP;")
    assert sign_on_settings.roles("SETTING") == {"planner": ["CN=Demand,DC=example", "S&OP"]}
