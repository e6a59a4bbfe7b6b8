import re
from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.models import AuditEntry
from planning.people.first_admin import setup_path, setup_token
from planning.people.services import password_path
from tests.support.builders import PASSWORD

NEW = {"new_password1": "another long phrase", "new_password2": "another long phrase"}


def first_admin(token, username="first"):
    return {"token": token, "username": username, "password1": PASSWORD, "password2": PASSWORD}


def log_in(client, password, username="planner", **extra):
    return client.post("/accounts/login/", {"username": username, "password": password}, **extra)


def test_the_first_visit_leads_to_the_first_admin_who_gets_every_role(db, client):
    assert client.get("/", follow=True).request["PATH_INFO"] == "/accounts/setup/"
    assert setup_token() in client.get(setup_path()).text

    client.post("/accounts/setup/", first_admin(setup_token()))

    assert User.objects.get().roles == list(Role)
    assert client.get("/admin/").status_code == 200
    assert AuditEntry.objects.get().action == "user.created"


def test_a_wrong_token_creates_nobody_and_does_not_show_the_right_one(db, client):
    page = client.post("/accounts/setup/", first_admin("guess")).text
    assert "not the token that the server printed" in page
    assert setup_token() not in page
    assert not User.objects.exists()


def test_the_token_is_spent_once_someone_exists(planner, client):
    client.post("/accounts/setup/", first_admin(setup_token()))
    assert User.objects.count() == 1
    assert setup_path() is None


def test_guessing_is_throttled_for_a_while_even_when_the_guess_is_right(planner, client):
    for _ in range(5):
        log_in(client, "wrong")

    assert "Too many attempts" in log_in(client, PASSWORD).text
    assert log_in(client, PASSWORD, REMOTE_ADDR="127.0.0.2").status_code == 302
    with time_machine.travel(timezone.now() + timedelta(minutes=16)):
        assert log_in(client, PASSWORD).status_code == 302


def test_good_logins_are_never_throttled(planner, client):
    assert {log_in(client, PASSWORD).status_code for _ in range(7)} == {302}


def test_the_admin_panel_has_no_login_form_of_its_own(admin, client):
    response = client.post("/admin/login/", {"username": "admin", "password": PASSWORD})
    assert response.url.startswith("/accounts/login/")
    assert client.get("/").status_code == 302


def test_logging_out_ends_the_session(planner, client_of):
    client = client_of(planner)
    client.post("/accounts/logout/")
    assert client.get("/").status_code == 302


def test_a_mailed_link_resets_a_password_once(planner, client, settings, run_jobs, mailoutbox):
    settings.MAIL_ENABLED = True
    for email in ("nobody@example.com", "PLANNER@example.com"):
        assert client.post("/accounts/reset/", {"email": email}).status_code == 302
    run_jobs()
    [mail] = mailoutbox
    link = re.search(r"/accounts/reset/\S+", mail.body)[0]

    client.post(client.get(link).url, NEW)

    assert log_in(client, NEW["new_password1"]).status_code == 302
    assert "already used" in client.get(link, follow=True).text


def test_without_mail_the_reset_page_says_whom_to_ask(db, client):
    assert "Ask an admin" in client.get("/accounts/reset/").text


@pytest.mark.parametrize(("old", "changed"), [(PASSWORD, True), ("wrong", False)])
def test_changing_a_password_needs_the_old_one(planner, client_of, old, changed):
    client = client_of(planner)
    client.post("/accounts/password/", {"old_password": old, **NEW})
    planner.refresh_from_db()
    assert planner.check_password(NEW["new_password1"]) is changed
    assert client.get("/").status_code == 200


def test_choosing_a_new_password_lifts_the_block(expert, client):
    for _ in range(6):
        client.post("/accounts/login/", {"username": expert.username, "password": "wrong"})
    form = client.get(password_path(expert)).url
    chosen = "a password chosen afresh"
    client.post(form, {"new_password1": chosen, "new_password2": chosen})
    page = client.post("/accounts/login/", {"username": expert.username, "password": chosen})
    assert page.status_code == 302
