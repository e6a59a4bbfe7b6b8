import re

import pytest
from django.utils import translation

from adjustments.cycles.models import Cycle
from adjustments.worksheet.edits import Kind, read_entry
from tests.support.judgment import scope_of
from tests.support.meeting import meeting_cycle
from tests.support.months import next_cycle
from tests.support.runs import make_run
from tests.support.worksheet import change


@pytest.fixture
def address(portfolio):
    return f"/portfolios/{portfolio.pk}/worksheet/"


@pytest.fixture
def client(client_of, planner):
    return client_of(planner)


def text_of(markup):
    return " ".join(re.sub(r"<[^>]+>", " ", markup).split())


@pytest.mark.parametrize(
    ("language", "text", "read"),
    [
        ("en", "7,000.5", (Kind.NUMBER, 7000.5)),
        ("pt-br", "7.000", (Kind.NUMBER, 7000)),
        ("pt-br", "=R$ 1.234,50", (Kind.NUMBER, 1234.5)),
        ("en", "+500", (Kind.ADD, 500)),
        ("en", "=-500", (Kind.NUMBER, -500)),
        ("pt-br", "−10,5 %", (Kind.PERCENT, -10.5)),
    ],
)
def test_an_entry_is_read_in_the_users_format(language, text, read):
    with translation.override(language):
        assert read_entry(text) == read


def test_the_panel_explains_a_cell(planner, approver, portfolio, client, address, sheet_of):
    first = meeting_cycle(planner, portfolio)
    sheet_of(planner).save(change(scope_of(product="cola"), 500, month=2), reason="A contract")

    def panel(period):
        place = {"row": "total", "column": f"{period}:{period}"}
        client.post(f"{address}comment/", place | {"text": "<b>Rain"}, "application/json")
        return text_of(client.post(f"{address}cell/", place, "application/json").json()["panel"])

    january = panel(first.first_period)
    assert "Baseline a test 2,100 Promotion +420 Plan 2,520" in january
    assert re.search(r"Last year \+[\d.]+% since [\d,]+", january)
    assert "3 answers: median +20" in january
    assert "Argument A" in january
    assert "expert1" not in january
    next_cycle(planner, approver, first)
    february = panel(first.first_period + 1)
    for words in (
        "Carried decisions +200",
        "Set to 500 · A contract",
        "Jan 2026 2,300",
        "&lt;b&gt;",
    ):
        assert words in february


def test_with_no_cycle_one_step_opens_one(portfolio, client, address):
    assert "as soon as this portfolio has a baseline" in client.get(address).text
    make_run(portfolio)
    assert "Open a cycle to type over the baseline" in client.get(address).text
    page = client.post(f"{address}cycle/", follow=True)
    assert page.context["sheet"].open_periods == Cycle.objects.get(carry=True).periods


def test_a_view_is_saved_for_its_owner(meeting, client, client_of, approver, address):
    page = client.post(f"{address}views/?by=quarter&rows=site", {"name": "Sites"}, follow=True)
    assert '<a href="?by=quarter&amp;rows=site">Sites</a>' in page.text
    assert ">Sites<" not in client_of(approver).get(address).text
    assert ">Sites<" not in client.post(f"{address}views/", {"delete": "Sites"}, follow=True).text


def test_the_experts_old_addresses_lead_to_their_worksheet(
    client_of, experts, first_round, address
):
    for old in ("grid", "workbook"):
        answer = client_of(experts[0]).get(f"/questions/{first_round.pk}/{old}/?q=cola")
        assert answer.url == f"{address}?q=cola&as=expert"


def test_inside_another_page_rows_link_to_that_page(meeting, client, address):
    page = client.get(address, {"embed": "first=3&product=9&page=2"}).text
    assert f'href="?{scope_of(family="Drinks").query}&amp;first=3"' in page


@pytest.mark.parametrize(
    "query",
    [
        "past=999999&year=1&by=day&depth=99&rows=customer,x&lines=x&abc=Z&only=alert",
        "open=x&show=,&more=total,total&in=unit:x&sort=change&over=5:1&q=%25",
        "past=60&by=year&lines=lagged,target,capacity,orders,previous&show=every&export=xlsx",
    ],
)
def test_an_odd_address_still_gives_a_view(meeting, client, address, query):
    assert client.get(f"{address}?{query}").status_code == 200


@pytest.mark.parametrize("action", ["grid", "cell", "save", "undo", "comment", "upload"])
def test_an_unreadable_request_is_refused_in_words(meeting, client, address, action):
    edit = {"row": "total", "column": "1:1", "seen": 1}
    broken = [{"row": "x"}, {"column": "9:1"}, {"seen": "a"}, {"seen": [1]}]
    for body in ("[", "[]", '{"edits": 1}', *({"edits": [edit | one]} for one in broken)):
        assert client.post(f"{address}{action}/", body, "application/json").json()["refusal"]


def test_a_family_of_one_product_names_it(client, address, meeting):
    text = text_of(client.get(f"{address}?depth=1").text)
    assert "Snacks crisps" in text
    assert "Drinks cola" not in text


@pytest.mark.parametrize(
    ("months", "summary"),
    [
        ({1: 70, 2: 70, 3: 70}, "Set to 70 in each period"),
        ({1: 70, 2: 80, 3: 90}, "Set to 240"),
        ({1: 70, 3: 70}, "2 decisions"),
    ],
)
def test_cells_saved_along_a_row_read_as_one_decision(client, meeting, sheet, months, summary):
    cola = scope_of(product="cola")
    sheet.save(*(change(cola, value, month=month) for month, value in months.items()))
    assert f"cola : {summary} " in text_of(client.get(f"/cycles/{meeting.pk}/meeting/").text)
