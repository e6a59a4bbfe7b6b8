import pytest

from planning.catalogue.models import Product
from planning.portfolios.models import Portfolio
from tests.support.browser import assert_accessible, click, press

EXPORT = """Code,Description,Family,Depot,Region,Customer,Channel,Type,Month,Qty,Price,Revenue
P1,Cola,Drinks,Leeds,North,Corner Inn,Trade,Invoice,2025-01,20,4.50,90.00
P1,Cola,Drinks,Leeds,North,Corner Inn,Trade,Credit note,2025-01,2,4.50,9.00
P2,Tea,Drinks,York,North,Big Mart,Retail,Invoice,2025-01,5,3.00,15.00
P3,Nuts,Food,Bath,South,Big Mart,Retail,Invoice,2025-02,7,2.00,14.00
"""


@pytest.mark.browser
def test_an_ordinary_export_takes_one_answer_and_three_clicks(planner, visit):
    page = visit(planner)
    page.goto("/imports/")
    file = {"name": "export.csv", "mimeType": "text/csv", "buffer": EXPORT.encode()}
    page.set_input_files("[name=file]", file)
    page.locator("main button.primary").click()
    page.get_by_role("button", name="Invoice, less Credit note").wait_for()
    press(page, "Invoice, less Credit note")
    assert "Corner Inn" in page.locator("table.first-rows").inner_text()
    assert_accessible(page)
    press(page, "Confirm the columns")
    press(page, "Import")
    page.get_by_text("Imported.").wait_for()
    assert Product.objects.get(code="P3").family.name == "Food"
    page.goto(f"/portfolios/{Portfolio.objects.get().pk}/products/")
    click(page, "link", "P3")
    page.select_option("[name=family]", label="Drinks")
    press(page, "Save")
    assert Product.objects.get(code="P3").family.name == "Drinks"
