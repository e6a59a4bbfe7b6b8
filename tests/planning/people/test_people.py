import re

import pytest
from django.core.exceptions import PermissionDenied

from planning.accounts.models import User
from planning.people.services import save_user
from tests.support.builders import PASSWORD


def test_an_invited_person_chooses_a_password_at_a_link_that_the_admin_copies(
    admin, client_of, client
):
    page = client_of(admin).post("/people/invite/", {"username": "buyer", "is_expert": "on"}).text
    assert not User.objects.get(username="buyer").has_usable_password()

    form = client.get(re.search(r"/accounts/reset/[^\"]+", page)[0]).url
    client.post(form, {"new_password1": PASSWORD, "new_password2": PASSWORD})

    assert client.login(username="buyer", password=PASSWORD)
    assert User.objects.get(username="buyer").roles == ["expert"]


def test_an_invitation_is_mailed_where_there_is_mail(
    admin, client_of, settings, run_jobs, mailoutbox
):
    settings.MAIL_ENABLED = True
    client_of(admin).post("/people/invite/", {"username": "buyer", "email": "buyer@example.com"})
    run_jobs()
    assert [(mail.to, mail.subject) for mail in mailoutbox] == [
        (["buyer@example.com"], "You are invited to Consensa")
    ]


@pytest.mark.parametrize("page", ["/people/{}/", "/admin/planning/user/{}/change/"])
def test_the_only_admin_cannot_give_up_the_role(admin, client_of, page):
    response = client_of(admin).post(page.format(admin.pk), {"username": "admin", "is_active": 1})
    admin.refresh_from_db()
    assert "the only admin" in response.text
    assert admin.is_admin


def test_taking_the_admin_role_away_closes_the_admin_panel(admin, planner, client_of):
    planner.is_admin = True
    save_user(actor=admin, user=planner)
    assert client_of(planner).get("/admin/").status_code == 200
    planner.is_admin = False
    save_user(actor=admin, user=planner)
    assert client_of(planner).get("/admin/", follow=True).status_code == 403


def test_only_an_admin_changes_roles(planner):
    with pytest.raises(PermissionDenied):
        save_user(actor=planner, user=User(username="other"))


def test_people_are_never_deleted(admin, planner, client_of):
    response = client_of(admin).post(f"/admin/planning/user/{planner.pk}/delete/", {"post": "yes"})
    assert response.status_code == 403
