"""Small files in each format, and a short way to see how they were read."""

import io
from datetime import date
from fractions import Fraction

import xlsxwriter
import xlwt
from odf import opendocument, table, text

from planning.reading import ReadingOptions, read_history


def read(content, **options):
    """Text may have `|` for a line end."""
    data = content.replace("|", "\n").encode() if isinstance(content, str) else content
    return read_history(data, ReadingOptions.from_json(options))


def cells(history):
    return {
        (*key, history.grain.start_of(period).isoformat()): quantity
        for *key, period, quantity in history.frame.loc[:, :"quantity"].itertuples(index=False)
    }


def quantities(history):
    return history.frame["quantity"].tolist()


def starts(history):
    return [day for _, _, day in cells(history)]


def said(result):
    return "\n".join(map(str, [*result.notes, *result.warnings]))


def xlsx(sheets, hidden=()):
    content = io.BytesIO()
    options = {"default_date_format": "dd/mm/yyyy", "strings_to_formulas": False, "in_memory": True}
    with xlsxwriter.Workbook(content, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
            if name in hidden:
                sheet.hide()
    return content.getvalue()


def xls(sheets):
    book, content = xlwt.Workbook(), io.BytesIO()
    as_day, plain = xlwt.easyxf(num_format_str="dd/mm/yyyy"), xlwt.easyxf()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for at, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(at, column, value, as_day if isinstance(value, date) else plain)
    book.save(content)
    return content.getvalue()


def ods(sheets):
    book, content = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for value in row:
                line.addElement(_ods_cell(value))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.write(content)
    return content.getvalue()


def _ods_cell(value):
    if isinstance(value, date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, Fraction):
        return table.TableCell(valuetype="percentage", value=float(value))
    if not isinstance(value, str):
        return table.TableCell(valuetype="float", value=value)
    cell = table.TableCell(valuetype="string")
    cell.addElement(text.P(text=value))
    return cell
