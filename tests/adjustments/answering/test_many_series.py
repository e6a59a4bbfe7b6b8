from io import BytesIO

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from adjustments.delphi.services import close_round
from adjustments.estimates.answers import Answer, Subject
from adjustments.estimates.models import Estimate
from planning.catalogue.models import Product
from planning.portfolios.index import index_changed
from tests.support.judgment import estimate, scope_of


@pytest.fixture
def client(client_of, experts):
    return client_of(experts[0])


@pytest.fixture
def cola(portfolio):
    return scope_of(product="cola", site="harbour")


@pytest.fixture
def download(client, first_round):
    def download():
        content = client.get(f"/questions/{first_round.pk}/workbook/?export=xlsx").content
        return openpyxl.load_workbook(BytesIO(content)).active

    return download


@pytest.fixture
def upload(client, first_round):
    def upload(sheet, **typed):
        content = BytesIO()
        content.write(sheet) if isinstance(sheet, bytes) else sheet.parent.save(content)
        file = SimpleUploadedFile("mine.xlsx", content.getvalue())
        return client.post(
            f"/questions/{first_round.pk}/workbook/", typed | {"file": file}, follow=True
        ).text

    return upload


def saved():
    return list(Estimate.objects.given().values_list("low", "value", "high", "justification"))


def test_the_grid_searches_and_filters(client, first_round):
    def labels(query):
        form = client.get(f"/questions/{first_round.pk}/grid/?{query}").context["form"]
        return [line["label"] for line in form.lines]

    assert labels("q=COL+har") == ["cola · harbour"]
    assert labels(scope_of(family="Snacks").query) == ["crisps · airport", "crisps · harbour"]
    assert labels("q=tea") == []


def test_the_grid_keeps_what_was_typed_when_it_refuses(client, planner, cycle, first_round, cola):
    path, cell = (
        f"/questions/{first_round.pk}/grid/",
        f"value_{Subject(None, cola, cycle.first_open).key}",
    )
    assert (
        "cola · harbour, Jan 2026: “lots” is not a number" in client.post(path, {cell: "lots"}).text
    )
    assert "Give a justification" in client.post(path, {cell: "123"}).text
    close_round(actor=planner, round=first_round)
    page = client.post(path, {cell: "123", "justification": "A coach party"}).text
    assert all(words in page for words in ("has closed", 'value="123"', "A coach party"))


def test_no_change_for_ticked_rows_covers_their_periods(client, first_round, cola):
    client.post(f"/questions/{first_round.pk}/grid/", {"rows": cola.query, "action": "no_change"})
    assert [one.scope for one in Estimate.objects.filter(kind="no_change")] == [cola] * 6


def test_a_workbook_goes_out_and_comes_back(download, upload):
    Product.objects.filter(code="cola").update(code="004")
    index_changed()
    sheet = download()
    assert [cell.value for cell in sheet[2]][::4] == ["004", 200, None]
    assert "0 answers were saved" in upload(sheet)
    sheet["F2"], sheet["I2"] = 210, "'=A new gate"
    sheet["F3"], sheet["G3"], sheet["H3"] = 220, 200, 260
    assert "2 answers were saved" in upload(sheet, justification="Holidays")
    assert saved() == [(None, 210, None, "=A new gate"), (200, 220, 260, "Holidays")]
    assert "0 answers were saved" in upload(sheet, justification="Holidays")

    sheet = download()
    assert (sheet["I2"].value, sheet["I2"].data_type) == ("=A new gate", "s")
    sheet["F2"] = None
    upload(sheet)
    assert saved() == [(200, 220, 260, "Holidays")]


def test_every_bad_row_is_named_and_nothing_is_saved(download, upload):
    sheet = download()
    sheet["F2"], sheet["I2"] = 210, "Fine"
    sheet["F3"] = 220
    sheet["F4"], sheet["I4"] = -5, "Odd"
    page = upload(sheet)
    assert "mine.xlsx, row 3: column “justification”: Give a justification" in page
    assert "mine.xlsx, row 4: column “quantity”: A quantity cannot be below zero" in page
    assert "row 2: This portfolio has no “tea" in upload(
        b"product,site,period,quantity\ntea,harbour,2026-01,5"
    )
    assert "lots" in upload(
        b"product,site,period,quantity\ncola,harbour,2026-01,lots\ncola,harbour,2026-02,5"
    )
    assert "mine.xlsx" in upload(bytes(range(256)))
    assert saved() == []


def test_an_old_workbook_does_not_overwrite_a_newer_answer_unless_told_to(
    download, upload, cycle, first_round, experts
):
    sheet = download()
    airport = scope_of(product="cola", site="airport")
    estimate(experts[0], first_round, Answer.directly(airport, cycle.first_open, 250, "Newer"))
    sheet["F2"], sheet["I2"] = 210, "Older"
    assert "You saved “250” after the download, and the workbook has “210”" in upload(sheet)
    upload(sheet, replaces="on")
    assert saved() == [(None, 210, None, "Older")]
