import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from adjustments.workflow.services import go_to_meeting
from planning.portfolios.services import change_portfolio
from tests.support.browser import press
from tests.support.builders import PASSWORD
from tests.support.judgment import make_cycle

RESTORED = "has been put back"


def test_a_script_is_told_that_the_login_expired_and_gets_no_login_page(client, portfolio):
    answer = client.get(portfolio.get_absolute_url(), headers={"HX-Request": "true"})
    assert (answer.status_code, answer.content) == (401, b"")


def test_a_post_after_the_login_expired_leads_back_to_the_page_of_its_form(client, db):
    answer = client.post(
        "/cycles/1/go-to-meeting/", headers={"Referer": "http://testserver/cycles/1/"}
    )
    assert answer.url == "/accounts/login/?next=/cycles/1/"


@pytest.mark.browser
def test_typed_text_outlasts_a_dropped_connection_and_an_expired_login(visit, planner, portfolio):
    page, address = visit(planner), f"/portfolios/{portfolio.pk}/settings/"
    description = page.get_by_label("Description")
    page.goto(address)
    description.fill("Drinks for the coast")

    page.context.set_offline(True)
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("Nothing you typed was lost")
    page.context.set_offline(False)

    Session.objects.all().delete()
    press(page, "Save")
    page.fill("[name=username]", planner.username)
    page.fill("[name=password]", PASSWORD)
    press(page, "Log in")
    expect(description).to_have_value("Drinks for the coast")

    # The draft still knows what its author saw.
    change_portfolio(actor=planner, portfolio=portfolio, changes={"description": "Theirs"})
    page.reload()
    expect(page.locator("main")).to_contain_text(RESTORED)
    press(page, "Save")
    expect(page.locator("main")).to_contain_text("Someone changed this to “Theirs”")
    press(page, "Save")
    portfolio.refresh_from_db()
    assert portfolio.description == "Drinks for the coast"

    change_portfolio(actor=planner, portfolio=portfolio, changes={"description": "Later"})
    page.goto(address)
    expect(description).to_have_value("Later")
    description.fill("Never mind")
    page.reload()
    press(page, "Discard it")
    expect(description).to_have_value("Later")


@pytest.mark.browser
@pytest.mark.slow
def test_the_pages_where_people_write_all_put_their_text_back(visit, planner, portfolio):
    page = visit(planner)

    def check(address):
        page.goto(address)
        fields = page.locator("form[method=post] :is(textarea, input[type=text]):visible")
        typed = [f"Unsaved {at}" for at in range(fields.count())]
        assert typed, address
        for field, text in zip(fields.all(), typed, strict=True):
            field.fill(text)
        page.reload()
        expect(page.locator("main")).to_contain_text(RESTORED)
        assert [field.input_value() for field in fields.all()] == typed, address

    cycle = make_cycle(planner, portfolio)
    for path in ("factors/new/", "terms/", "cancel/"):
        check(f"/cycles/{cycle.pk}/{path}")
    go_to_meeting(actor=planner, cycle=cycle)
    for path in ("item/", "attendees/", "actions/new/"):
        check(f"/cycles/{cycle.pk}/meeting/{path}")
