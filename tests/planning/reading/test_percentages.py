import io
from fractions import Fraction

import pytest
import xlsxwriter
import xlwt

from planning.reading import PERIOD, QUANTITY, read_table
from planning.text import Refusal
from tests.support.files import ods


def formatted_as_xls(header, value, code):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sales")
    for row, column, text in ((0, 0, "period"), (0, 1, header), (1, 0, "2025-01")):
        sheet.write(row, column, text)
    sheet.write(1, 1, value, xlwt.easyxf(num_format_str=code))
    book.save(content)
    return content.getvalue()


def formatted(header, value, code):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": code})
        sheet.write_row(0, 0, ["period", header])
        sheet.write(1, 0, "2025-01")
        sheet.write(1, 1, value, style)
        sheet.write_blank(8, 30, None, style)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        b"period,quantity\n2025-01,10%",
        formatted("quantity", 0.1, 9),
        ods({"Sales": [["period", "quantity"], ["2025-01", Fraction(1, 10)]]}),
    ],
    ids=["csv", "xlsx", "ods"],
)
def test_a_percentage_is_refused_where_a_quantity_is_wanted(content):
    with pytest.raises(Refusal, match="“10%” is a percentage"):
        read_table(content, [PERIOD, QUANTITY])


@pytest.mark.parametrize(("code", "read"), [("0.0%", 12.345), ('0.0"%"', 0.12345)])
@pytest.mark.parametrize("write", [formatted, formatted_as_xls])
def test_a_driver_is_read_as_the_workbook_shows_it(write, code, read):
    table = read_table(write("discount", 0.12345, code), [PERIOD], rest="number")
    assert table.frame["discount"].tolist() == [read]
