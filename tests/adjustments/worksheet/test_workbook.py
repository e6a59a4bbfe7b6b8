from io import BytesIO

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.judgment import scope_of
from tests.support.worksheet import change


@pytest.fixture
def trip(sheet, portfolio):
    """Downloads a view, lets `edit` change it, uploads it, and posts what comes back."""
    client, address = sheet.client, f"/portfolios/{portfolio.pk}/worksheet/"

    def trip(edit, action="save", query="past=0&rows=family,product"):
        book = openpyxl.load_workbook(BytesIO(client.get(f"{address}?export=xlsx&{query}").content))
        content = BytesIO()
        edit({row[1].value: row[2:] for row in book.active.iter_rows()}, book.active)
        book.save(content)
        file = SimpleUploadedFile("mine.xlsx", content.getvalue())
        answer = client.post(f"{address}upload/", {"file": file}).json()
        if "refusal" in answer:
            return answer
        sent = answer | {"reason": "From Excel"}
        return client.post(f"{address}{action}/?{query}", sent, "application/json").json()

    return trip


def test_the_workbook_looks_like_the_view(trip):
    def look(rows, page):
        assert list(rows)[2:] == [
            *("Total", "Baseline", "Last year", "Drinks", "cola", "juice", "Snacks")
        ]
        assert [one.value for one in rows["cola"][:2]] == [300, 300]
        assert (page.freeze_panes, page.row_dimensions[7].outlineLevel) == ("C3", 2)

    assert trip(look)["refusal"] == "No number in this workbook differs from the download."


def test_every_number_typed_in_it_holds_and_the_rest_is_left_alone(trip, sheet):
    def edit(rows, page):
        rows["Drinks"][0].value, rows["cola"][0].value = 1500, 500
        rows["Snacks"][1].value, rows["Baseline"][0].value = "+10%", 1
        page.insert_rows(4)
        sheet.save(change(scope_of(product="juice"), 1, month=3))

    assert "batch" in trip(edit)
    rows = sheet.rows()
    assert rows["juice"]["values"][:3] == [1000, 700, 1]
    assert rows["Snacks"]["values"][:2] == [1100, 1210]


def test_bad_cells_and_newer_changes_are_marked(trip, sheet):
    def edit(rows, _page):
        rows["cola"][0].value, rows["cola"][1].value, rows["juice"][0].value = "lots", -4, 750
        sheet.save(change(scope_of(product="juice"), 800))

    answer = trip(edit, "grid")
    assert (answer["faults"], answer["clashes"]) == ([0, 2], {"1": 800})
    assert "“lots” is not a number" in answer["pending"]


def test_another_file_is_refused(trip, sheet, portfolio):
    assert "hidden first row" in trip(lambda _rows, page: page.delete_cols(1))["refusal"]
    for content in (b"product,quantity\ncola,5", bytes(range(256)), b""):
        sent = {"file": SimpleUploadedFile("other.xlsx", content)}
        answer = sheet.client.post(f"/portfolios/{portfolio.pk}/worksheet/upload/", sent)
        assert answer.json()["refusal"]
