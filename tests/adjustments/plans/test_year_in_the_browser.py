from playwright.sync_api import expect

from planning.portfolios.models import Portfolio
from tests.support.browser import assert_accessible, click, follow, press
from tests.support.builders import make_user
from tests.support.meeting import meeting_cycle

MONTHS = [f"{year}-{month:02}" for year in (2024, 2025) for month in range(1, 13)]
# Lager sold for R$ 100 until March 2025 and for R$ 110 since; stout for R$ 200 throughout.
SALES = "product,site,month,quantity,revenue\n" + "".join(
    f"lager,brewery,{month},1000,R$ {110_000 if month > '2025-03' else 100_000}\n"
    f"stout,brewery,{month},100,R$ 20000\n"
    for month in MONTHS
)
BUDGET = "year,Budget R$\n2025,1700000\n"
TO_DATE = "product,site,date,quantity\nlager,brewery,2026-01-06,300\nlager,brewery,2026-01-15,300\n"
ORDERS = (
    "product,site,due date,quantity\nstout,brewery,2026-01-22,130\nlager,brewery,2026-01-27,90\n"
)


def upload(page, kind, text, portfolio=None):
    page.goto(f"/imports/?kind={kind}&portfolio={portfolio.pk if portfolio else ''}")
    file = {"name": "Beer.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.set_input_files("[type=file]", file)
    press(page, "Upload")


def finish(page):
    press(page, "Confirm the columns")
    press(page, "Import")
    expect(page.get_by_role("button", name="Undo")).to_be_visible()


def test_the_meeting_and_its_minutes_say_whether_we_will_make_the_year(visit, transactional_db):
    chair = make_user("chair", "planner", "approver")
    page = visit(chair)
    upload(page, "sales", SALES)
    finish(page)
    portfolio = Portfolio.objects.get()
    page.goto(f"/portfolios/{portfolio.pk}/settings/")
    expect(page.get_by_label("Currency")).to_have_value("BRL")
    page.get_by_label("First month of the fiscal year").select_option(label="April")
    press(page, "Save")

    upload(page, "targets", BUDGET, portfolio)
    press(page, "In money")
    finish(page)
    for kind, text in (("sales_to_date", TO_DATE), ("orders", ORDERS)):
        upload(page, kind, text, portfolio)
        finish(page)

    portfolio.refresh_from_db()
    cycle = meeting_cycle(chair, portfolio, baseline=[1000, 100])

    def read_the_outlook():
        # Twelve months of R$ 130,000, and a fifth more in January.
        outlook = page.locator(".outlook").first
        for text in (
            "Outlook for 2025/26",
            "R$1.17M sold to Dec 2025, and R$416,000 planned.",
            "−R$114,000",
            "−6.7% on R$1.7M. Volume −R$236,000 Price +R$122,000",
            "From R$1.58M if pessimistic to R$1.59M if optimistic.",
        ):
            expect(outlook).to_contain_text(text)
        assert_accessible(page)

    page.goto(f"/cycles/{cycle.pk}/meeting/")
    read_the_outlook()
    expect(page.locator("#agenda")).to_contain_text("below what is already sold or ordered")
    page.goto(f"/cycles/{cycle.pk}/meeting/approval/")
    press(page, "Approve these numbers")
    click(page, "link", "Minutes")
    read_the_outlook()

    page.goto("/")
    follow(page, "Current period")
    expect(page.locator(".foremost")).to_contain_text("510")
    assert_accessible(page)
