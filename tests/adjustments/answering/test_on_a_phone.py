import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from tests.support.browser import press
from tests.support.builders import PASSWORD
from tests.support.judgment import scope_of

pytestmark = pytest.mark.browser


@pytest.fixture
def phone(visit, experts, first_round):
    page = visit(experts[0], width=375)
    page.set_viewport_size({"width": 375, "height": 667})
    return page


@pytest.fixture(params=["factor", "series"])
def address(request, first_round, factor):
    if request.param == "factor":
        return f"/questions/{first_round.pk}/factors/{factor.pk}/"
    return f"/questions/{first_round.pk}/direct/?{scope_of(product='cola', site='harbour').query}"


def test_inputs_come_first_and_a_refusal_leads_to_its_field(phone, address):
    phone.goto(address)
    numbers = phone.locator("[data-number]:visible")
    expect(numbers.first).to_be_in_viewport(ratio=1)
    expect(numbers.first).to_have_attribute("inputmode", "decimal")
    words = phone.locator("form.question").inner_text().split()
    assert len([word for word in words if word[0].isalpha()]) < 70
    assert "MAD" not in phone.locator("main").inner_text()

    for field in numbers.all()[:2]:
        field.fill("99" if "direct" in address else "9")
    press(phone, "Save and next")
    expect(phone.get_by_label("Justification")).to_be_focused()
    expect(phone.get_by_label("Justification")).to_be_in_viewport(ratio=1)
    expect(phone.locator(".errorlist")).to_be_in_viewport()


def test_an_expired_login_loses_no_answer_and_stays_out_of_the_hints(
    phone, experts, first_round, factor
):
    phone.goto(f"/questions/{first_round.pk}/factors/{factor.pk}/")
    # A page of its own, whose console is not checked: the browser logs the 401.
    page = phone.context.new_page()
    page.goto(phone.url)
    Session.objects.all().delete()
    page.get_by_label("Justification").fill("A long argument")
    page.get_by_label("Pessimistic").first.fill("5")
    expect(page.get_by_role("alert")).to_contain_text("Your login has expired")
    expect(page.locator(".hints")).to_have_text("")
    page.get_by_role("link", name="Log in again").click()
    page.fill("[name=username]", experts[0].username)
    page.fill("[name=password]", PASSWORD)
    press(page, "Log in")
    expect(page.get_by_label("Justification")).to_have_value("A long argument")
    expect(page.get_by_label("Pessimistic").first).to_have_value("5")
