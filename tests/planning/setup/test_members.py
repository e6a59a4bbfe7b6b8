import json

import pytest

from adjustments.panel.services import set_panelist
from adjustments.workflow.services import cancel_cycle, open_cycle
from planning.accounts.access import members_of
from planning.audit.models import AuditEntry
from planning.inbox.services import notify
from planning.jobs.models import Job
from planning.portfolios.models import Portfolio
from planning.portfolios.services import delete_portfolio
from planning.setup.members import set_members
from planning.text import Message, Refusal
from tests.support.builders import make_portfolio, make_user
from tests.support.imports import table
from tests.support.runs import make_run


@pytest.fixture
def outsider(db):
    return make_user("outsider", "admin", "planner", "expert", "approver", "viewer")


def name_people(client, portfolio, people, seen=()):
    typed = {"members": [one.pk for one in people], "seen": json.dumps({"members": list(seen)})}
    return client.post(f"/portfolios/{portfolio.pk}/settings/access/", typed, follow=True)


def test_a_portfolio_is_open_until_it_names_people_and_again_when_it_names_none(
    planner, outsider, portfolio, client_of
):
    make_portfolio(name="Open")

    def listed(user):
        return [one["name"] for one in client_of(user).get("/api/v1/portfolios/").json()["results"]]

    assert listed(outsider) == ["Open", "Shop"]
    name_people(client_of(planner), portfolio, [planner])
    assert (listed(outsider), listed(planner)) == (["Open"], ["Open", "Shop"])
    address = f"/api/v1/portfolios/{portfolio.pk}/members/"
    assert client_of(planner).get(address).json() == {"members": [planner.pk]}
    client_of(planner).put(address, {"members": [], "seen": [planner.pk]}, "application/json")
    assert listed(outsider) == ["Open", "Shop"]


def test_a_planner_cannot_shut_themselves_out_or_overwrite_a_newer_list(
    planner, viewer, portfolio, client_of
):
    assert "Name yourself too" in name_people(client_of(planner), portfolio, [viewer]).text
    name_people(client_of(planner), portfolio, [planner, viewer])
    assert "Someone changed this" in name_people(client_of(planner), portfolio, [planner]).text
    assert members_of(portfolio.pk) == {planner.pk, viewer.pk}


def test_an_admin_gets_back_in_and_the_trail_says_so(planner, admin, portfolio, client_of):
    set_members(actor=planner, portfolio=portfolio, members=[planner])
    assert "/portfolios/join/" in client_of(admin).get("/portfolios/").text
    assert client_of(admin).post("/portfolios/join/", {"portfolio": portfolio.pk}, follow=True).text
    assert members_of(portfolio.pk) == {planner.pk, admin.pk}
    assert AuditEntry.objects.first().details == {"added": ["admin"], "removed": []}


def test_only_its_people_get_and_keep_notices_about_it(planner, outsider, portfolio):
    for subject, path in (("Before", portfolio.get_absolute_url()), ("Elsewhere", "/")):
        notify([planner, outsider], Message(subject), path=path)
    set_members(actor=planner, portfolio=portfolio, members=[planner])
    notify([planner, outsider], Message("After"), path=f"/feedback/?portfolio={portfolio.pk}")
    assert [str(one) for one in outsider.notices.all()] == ["Elsewhere"]
    assert planner.notices.count() == 3


def test_its_first_upload_stays_hidden_and_so_does_its_deletion(
    planner, outsider, client_of, run_jobs, tmp_path
):
    file = tmp_path / "merger.csv"
    file.write_bytes(table("date,quantity", "2025-01-01,5", "2025-02-01,6", "2025-03-01,7"))
    with file.open("rb") as content:
        upload = {"file": content, "new_portfolio_name": "merger", "apply": "true"}
        client_of(planner).post("/api/v1/imports/", upload)
    run_jobs()
    portfolio = Portfolio.objects.get()
    # As release 1 left them.
    Job.objects.update(portfolio_id=None)

    def shows_it(user):
        pages = ("/audit/?export=csv", "/jobs/?export=csv", "/api/v1/jobs/")
        return [b"merger" in client_of(user).get(page).getvalue() for page in pages]

    assert shows_it(outsider) == [True] * 3
    set_members(actor=planner, portfolio=portfolio, members=[planner])
    assert (shows_it(outsider), shows_it(planner)) == ([False] * 3, [True] * 3)
    delete_portfolio(actor=planner, portfolio=portfolio)
    assert "Deleted the portfolio" not in client_of(outsider).get("/audit/").text
    assert "Deleted the portfolio" in client_of(planner).get("/audit/").text


def test_a_panel_holds_only_people_who_can_see_the_portfolio(planner, expert, outsider, portfolio):
    make_run(portfolio)
    cycle = open_cycle(actor=planner, portfolio=portfolio, experts=[expert, outsider])
    with pytest.raises(Refusal, match="on the present panel or have an open action: outsider"):
        set_members(actor=planner, portfolio=portfolio, members=[planner, expert])
    cancel_cycle(actor=planner, cycle=cycle, reason="Too early.")
    set_members(actor=planner, portfolio=portfolio, members=[planner, expert])

    cycle = open_cycle(actor=planner, portfolio=portfolio)

    assert [panelist.expert for panelist in cycle.panel.all()] == [expert]
    with pytest.raises(Refusal, match="outsider cannot see this portfolio"):
        set_panelist(actor=planner, cycle=cycle, expert=outsider)
