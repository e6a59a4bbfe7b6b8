from datetime import UTC, date, datetime, timedelta

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from planning.catalogue.models import Product
from planning.history import writing
from planning.imports.kinds import all_kinds
from planning.imports.models import Import, ImportPart
from planning.imports.tasks import discard_forgotten_uploads
from planning.jobs.models import Job
from planning.portfolios.models import Portfolio
from planning.text import Refusal
from planning.web.spreadsheets import Sheet, xlsx_download
from tests.support.builders import make_user
from tests.support.imports import Wizard, add_sales, sales_of, table

SALES = table("product,site,period,quantity", "a,x,2025-01,1", "a,x,2025-02,2", "b,x,2025-02,5")
A, B = ("a", "x"), ("b", "x")


@pytest.fixture
def wizard(planner, client_of, run_jobs):
    return Wizard(client_of(planner), run_jobs)


def daily(first, count):
    days = (first + timedelta(days) for days in range(count))
    return table("product,site,date,quantity", *(f"a,x,{day},1" for day in days))


def test_nothing_is_saved_until_the_preview_is_accepted(wizard):
    assert "Confirm the columns" in wizard.upload(SALES, file_name="shop.csv")
    preview = wizard.confirm()
    assert "Jan 2025 – Feb 2025" in preview
    assert "New products (2)" in preview
    assert not Portfolio.objects.exists()
    assert not Product.objects.exists()
    assert "Imported." in wizard.apply()
    assert sales_of(Portfolio.objects.get(name="shop")) == {A: [1, 2], B: [None, 5]}


def test_the_request_only_queues_the_reading(planner, client_of):
    file = SimpleUploadedFile("s.csv", SALES)
    page = client_of(planner).post(reverse("imports:upload"), {"file": file}, follow=True)
    assert "<progress" in page.text
    assert Import.objects.get().state == "uploaded"


def test_an_ambiguous_date_is_asked_and_remembered_next_month(wizard):
    page = wizard.upload(
        table("item;when;qty", "a;01/02/2025;1", "a;01/03/2025;2", "a;02/03/2025;2")
    )
    assert 'value="day-first"' in page
    wizard.answer("day-first")
    wizard.confirm(grain="month")
    wizard.switch("count_as_complete")
    wizard.apply()
    portfolio = Portfolio.objects.get()
    page = wizard.upload(
        table("item;when;qty", "a;01/04/2025;3", "a;03/04/2025;4"), portfolio=portfolio
    )
    assert "The same way as the last file" in page
    wizard.switch("count_as_complete")
    wizard.apply()
    assert sales_of(portfolio) == {("a", "all"): [1, 4, 7]}


def test_a_file_with_other_columns_is_read_afresh(wizard):
    portfolio = wizard.finish(SALES)
    page = wizard.upload(table("produto;loja;mes;vendas", "a;x;mar/25;3"), portfolio=portfolio)
    assert "The same way as" not in page
    wizard.confirm()
    wizard.apply()
    assert sales_of(portfolio)[A] == [1, 2, 3]


def test_columns_can_be_joined_and_values_left_out(wizard):
    rows = ["a,red,x,2025-01,1", "a,blue,x,2025-01,2", "a,red,y,2025-01,9"]
    wizard.upload(table("product,shade,site,period,quantity", *rows))
    wizard.confirm({"shade": "product"}, leave_out=["y"])
    wizard.apply()
    assert sales_of(Portfolio.objects.get()) == {("a / red", "x"): [1], ("a / blue", "x"): [2]}


def test_bad_rows_are_listed_and_skipped_only_by_choice(wizard):
    wizard.upload(SALES + b"\na,x,2025-03,many\na,x,2025-04,4")
    assert "Row 5, column “quantity”" in wizard.confirm()
    listed = wizard.client.get(
        reverse("imports:bad_rows", args=[wizard.entry.pk]), {"export": "csv"}
    )
    assert "5,quantity,many" in listed.text
    wizard.apply()
    assert not Portfolio.objects.exists()
    assert "Imported." in wizard.apply(skip_bad_rows="on")


@pytest.mark.parametrize("content", [b"product,period,quantity\n", b"\x00\x01\x02PK\xff" * 9])
def test_an_unreadable_file_is_named_with_its_cause_and_can_be_discarded(wizard, content):
    assert 'role="alert">bad.csv' in wizard.upload(content, file_name="bad.csv")
    wizard.post("discard")
    assert not Import.objects.exists()
    assert not ImportPart.objects.exists()


def test_the_preview_says_what_is_replaced_and_undo_puts_it_back(wizard):
    portfolio = wizard.finish(SALES)
    later = table(
        "product,site,period,quantity", "a,x,2025-02,20", "a,x,2025-03,30", "c,x,2025-03,7"
    )
    page = wizard.upload(later, portfolio=portfolio)
    assert "1 stored value will be replaced: 2 becomes 20." in page
    assert "1 series that sold in the last period is not in this file" in page
    wizard.apply()
    assert sales_of(portfolio) == {A: [1, 20, 30], B: [None, 5, 0], ("c", "x"): [None, None, 7]}
    assert "Undone." in wizard.post("undo")
    assert sales_of(portfolio) == {A: [1, 2], B: [None, 5]}
    assert not Product.objects.filter(code="c").exists()


def test_what_the_file_does_not_mention_can_be_set_to_zero(wizard):
    portfolio = wizard.finish(SALES)
    page = wizard.upload(
        table("product,site,period,quantity", "a,x,2025-02,2"), portfolio=portfolio
    )
    assert "1 stored value in these periods is not in the file" in page
    wizard.switch("zero_the_rest")
    wizard.apply()
    assert sales_of(portfolio) == {A: [1, 2], B: [None, 0]}


def test_a_repeated_file_changes_nothing_and_does_not_block_undo(wizard):
    portfolio = wizard.finish(SALES)
    first = wizard.entry
    assert "Nothing will change" in wizard.upload(SALES, portfolio=portfolio)
    assert "Nothing changed." in wizard.apply()
    wizard.entry = first
    wizard.post("undo")
    assert sales_of(portfolio) == {}


def test_imports_are_undone_latest_first(wizard, planner):
    portfolio = wizard.finish(SALES)
    add_sales(planner, portfolio, {A: [9]})
    assert "Undo the later import of test first." in wizard.post("undo")
    assert sales_of(portfolio)[A] == [9, 2]


def test_an_incomplete_month_is_left_out_until_a_file_holds_it_whole(wizard):
    wizard.upload(daily(date(2025, 1, 1), 41))
    assert "A quantity of 10 in unfinished periods is not imported" in wizard.confirm(grain="month")
    wizard.apply()
    portfolio = Portfolio.objects.get()
    assert sales_of(portfolio) == {A: [31]}
    wizard.upload(daily(date(2025, 1, 20), 40), portfolio=portfolio)
    wizard.apply()
    assert sales_of(portfolio) == {A: [31, 28]}


def test_the_month_under_way_is_not_taken_as_complete(wizard, planner, client_of):
    with time_machine.travel(datetime(2025, 2, 15, tzinfo=UTC)):
        wizard.upload(SALES)
        assert "The periods from 1 Feb 2025 on are not over yet." in wizard.confirm()
        wizard.apply()
    assert sales_of(Portfolio.objects.get()) == {A: [1]}


def test_a_preview_that_the_portfolio_has_outrun_is_made_again(wizard, planner):
    portfolio = wizard.finish(SALES)
    wizard.upload(SALES, portfolio=portfolio)
    add_sales(planner, portfolio, {A: [9]})
    assert "9 becomes 1" in wizard.apply()
    assert sales_of(portfolio)[A] == [9, 2]


def test_a_failure_while_saving_leaves_nothing_and_can_be_tried_again(wizard, monkeypatch):
    def fail(*_, **__):
        raise Refusal("The disk is full.")

    wizard.upload(SALES)
    wizard.confirm()
    with monkeypatch.context() as patch:
        patch.setattr(writing, "history_changed", fail)
        assert "The disk is full." in wizard.apply()
    assert not Portfolio.objects.exists()
    assert not Product.objects.exists()
    assert "Imported." in wizard.apply()


def test_a_second_click_on_import_starts_no_second_job(wizard):
    wizard.upload(SALES)
    wizard.confirm()
    for _ in range(2):
        wizard.client.post(wizard.entry.get_absolute_url(), {"version": 1, "name": "Shop"})
    assert Job.objects.filter(kind="import.apply").count() == 1


def test_the_template_filled_in_is_next_months_file(wizard):
    portfolio = wizard.finish(SALES)
    asked = {"kind": "sales", "portfolio": portfolio.pk, "export": "csv"}
    blank = wizard.client.get(reverse("imports:template"), asked).content
    wizard.upload(blank.replace(b",\r\n", b",8\r\n"), portfolio=portfolio)
    wizard.apply()
    assert sales_of(portfolio) == {A: [1, 2, 8], B: [None, 5, 8]}


def test_an_approver_reads_the_history_but_cannot_undo_or_see_drafts(
    wizard, approver, expert, client_of
):
    wizard.finish(SALES)
    done = wizard.entry
    wizard.upload(SALES, file_name="draft.csv")
    client = client_of(approver)
    listed = client.get(reverse("imports:list")).text
    assert done.file_name in listed
    assert "draft.csv" not in listed
    assert client.post(reverse("imports:undo", args=[done.pk])).status_code == 403
    assert client_of(expert).get(done.get_absolute_url()).status_code == 403


def test_forgotten_uploads_are_discarded_after_two_weeks(wizard):
    wizard.finish(SALES)
    wizard.upload(SALES)
    with time_machine.travel(timedelta(days=15)):
        discard_forgotten_uploads()
    assert [entry.state for entry in Import.objects.all()] == ["applied"]


def test_next_months_file_is_offered_to_the_portfolio_that_it_fits(wizard):
    portfolio = wizard.finish(SALES, file_name="shop.csv")
    assert "Add it to shop instead" in wizard.upload(SALES + b"\na,x,2025-03,3")
    assert "The same way as the last file" in wizard.post("use_existing")
    wizard.apply()
    assert sales_of(portfolio)[A] == [1, 2, 3]
    assert Portfolio.objects.count() == 1


def test_a_choice_of_sheets_is_not_reused_for_a_workbook_that_gained_one(wizard):
    def workbook(*names):
        sheets = [Sheet(name, ["period", "quantity"], [["2025-01", 1]]) for name in names]
        return xlsx_download("sales", sheets).content

    wizard.upload(workbook("tea", "coffee", "old"))
    wizard.confirm(sheets=["tea", "coffee"])
    wizard.apply()
    portfolio = Portfolio.objects.get()
    assert set(sales_of(portfolio)) == {("tea", "all"), ("coffee", "all")}
    assert "The same way as" in wizard.upload(workbook("tea", "coffee", "old"), portfolio=portfolio)
    page = wizard.upload(workbook("tea", "coffee", "old", "cocoa"), portfolio=portfolio)
    assert "The same way as" not in page


def test_a_layout_that_was_guessed_wrong_can_be_changed(wizard):
    wizard.upload(table("month,north,south", "2025-01,1,2", "2025-02,3,4"))
    wizard.confirm(layout="sites-across")
    wizard.apply()
    assert sales_of(Portfolio.objects.get()) == {("all", "north"): [1, 3], ("all", "south"): [2, 4]}


def test_confirming_an_unchanged_form_does_not_read_the_file_again(wizard):
    wizard.upload(table("product;jan/25;fev/25", "a;1,5;2"))
    wizard.confirm()
    assert wizard.entry.version == 1


@pytest.mark.parametrize("kind", all_kinds())
def test_every_kind_has_a_template_with_or_without_a_portfolio(client_of, portfolio, kind):
    client = client_of(make_user("both", "admin", "planner"))
    for asked in ("", portfolio.pk):
        download = client.get(reverse("imports:template"), {"kind": kind, "portfolio": asked})
        assert download.content.startswith(b"PK")
