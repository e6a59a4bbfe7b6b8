from io import BytesIO
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile

import xlsxwriter
from django.urls import reverse
from python_calamine import CalamineWorkbook

from adjustments.factors.evidence import attach_evidence
from adjustments.factors.properties import without_properties
from adjustments.panel.services import set_panelist
from tests.support.judgment import make_factor, scope_of


def test_an_expert_sees_only_the_factors_that_touch_their_territory(
    planner, cycle, experts, client_of
):
    north, south = scope_of(region="North"), scope_of(region="South")
    set_panelist(actor=planner, cycle=cycle, expert=experts[0], coverage={"region": [north.region]})
    secret = make_factor(planner, cycle, south, name="Southern deal")
    shared = make_factor(planner, cycle, south, north, name="Moving stock")
    file = attach_evidence(actor=planner, factor=secret, name="deal.txt", file=BytesIO(b"Terms"))
    addresses = [
        secret.get_absolute_url(),
        reverse("factors:evidence", args=[file.pk]),
        f"/api/v1/factors/{secret.pk}/",
        f"/api/v1/evidence/{file.pk}/",
        f"/api/v1/evidence/{file.pk}/download/",
    ]
    northern, everywhere = client_of(experts[0]), client_of(experts[1])
    assert {northern.get(one).status_code for one in addresses} == {404}
    assert {everywhere.get(one).status_code for one in addresses} == {200}
    assert [one["id"] for one in northern.get("/api/v1/factors/").json()["results"]] == [shared.pk]


def test_a_workbook_is_sent_without_its_author(planner, factor, experts, client_of):
    with xlsxwriter.Workbook(file := BytesIO()) as book:
        book.set_properties({"author": "Ana Lima", "manager": "Ana Lima"})
        book.set_custom_property("Owner", "Ana Lima")
        book.add_worksheet().write_row(0, 0, ["Survey", 42])
    file.seek(0)
    evidence = attach_evidence(actor=planner, factor=factor, name="survey.xlsx", file=file)
    sent = client_of(experts[0]).get(f"/api/v1/evidence/{evidence.pk}/download/").content
    with ZipFile(BytesIO(sent)) as parts:
        assert not any(b"Ana Lima" in parts.read(name) for name in parts.namelist())
        assert len(fromstring(parts.read("docProps/core.xml"))) == 0
    sheet = CalamineWorkbook.from_filelike(BytesIO(sent)).get_sheet_by_index(0)
    assert sheet.to_python() == [["Survey", 42]]
    assert without_properties(sent[:-30]) == sent[:-30]
