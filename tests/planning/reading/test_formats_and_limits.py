import gzip
import io
import zipfile

import pytest
import xlsxwriter

from planning.reading import Question, limits, read_history
from planning.text import Refusal
from tests.support.files import cells, read, said, xlsx

TEXT = "produto;mês;vendas\nPão;2024-01;1,5\n"
SALES = {("Pão", "all", "2024-01-01"): 1.5}


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def test_the_content_decides_the_format_not_the_name(tmp_path):
    (path := tmp_path / "sales.xlsx").write_bytes(zipped({"sales.csv": TEXT}))
    assert cells(read_history(path)) == SALES


def test_a_guessed_code_page_is_shown_by_example():
    assert "Windows-1252, as in “mês”" in said(read(TEXT.encode("cp1252")))


def test_another_code_page_is_a_question():
    content = "product,month,qty\nМолоко,2024-01,1".encode("cp1251")
    with pytest.raises(Question) as asked:
        read(content)
    (right,) = (choice for choice in asked.value.choices if "Молоко" in choice.label)
    assert list(read(content, encoding=right.value).frame["product"]) == ["Молоко"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TEXT.encode() + "Pão;2024-02;2".encode("cp1252"), "Line 3 is not valid UTF-8"),
        (gzip.compress(TEXT.encode())[:-9], "damaged"),
        (zipped({"word/document.xml": "<w/>"}), "not a workbook"),
        (b"<html><table><tr><td>1</td></tr></table>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary data"),
    ],
    ids=["mixed encodings", "cut short", "document", "web page", "picture"],
)
def test_what_is_not_a_table_is_refused(content, cause):
    with pytest.raises(Refusal, match=cause):
        read(content)


def test_a_refusal_names_the_file(tmp_path):
    with pytest.raises(Refusal, match=r"^gone\.csv: The file cannot be opened"):
        read_history(tmp_path / "gone.csv", name="gone.csv")


def test_a_small_gzip_that_unpacks_to_gigabytes_is_refused():
    with pytest.raises(Refusal, match="unpacks to more than"):
        read(gzip.compress(b"0" * 2**24) * 256)


def test_a_small_workbook_that_unpacks_too_far_is_refused():
    with pytest.raises(Refusal, match="unpacks to more than 64 MB"):
        read(zipped({"xl/worksheets/sheet1.xml": b" " * 65 * 2**20}))


def test_two_cells_in_far_corners_do_not_exhaust_memory():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "product")
        sheet.write("XFD1048576", 1)
    with pytest.raises(Refusal, match="workbook is too large"):
        read(content.getvalue())


def test_too_many_rows_or_columns_are_refused():
    with pytest.raises(Refusal, match="more than 20,000,000 rows"):
        read(b"\n" * (limits.MOST_ROWS + 2))
    with pytest.raises(Refusal, match="more than 20,000 columns"):
        read(b"a," * 20_001)


def test_gaps_too_wide_to_fill_are_refused():
    rows = (f"p{n},1950-01-02,1|p{n},2090-03-14,1" for n in range(2500))
    with pytest.raises(Refusal, match="mistyped year"):
        read("|".join(["product,date,qty", *rows]), grain="day")


def test_an_unknown_sheet_is_answered_with_those_there_are():
    with pytest.raises(Question) as asked:
        read(xlsx({"Sales": [["month", "qty"], ["2024-01", 1]]}), sheets=["Vendas"])
    assert [choice.value for choice in asked.value.choices] == ["Sales"]


@pytest.mark.parametrize(
    "options", [{"grain": "hour"}, {"colour": "red"}, {"product": [1]}, {"encoding": "zip"}]
)
def test_unusable_options_are_refused(options):
    with pytest.raises(Refusal, match="reading option"):
        read(TEXT, **options)
