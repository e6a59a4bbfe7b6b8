"""The one file reader, for the browser, the API and the command line. It imports no Django.

A file passes through `source` (bytes to sheets), `header` and `grid` (sheets to named columns),
`matching` (columns to fields), `rows` and `timing` (cells to values), and ends as `history` or as
a `table`.
"""

from planning.reading.fields import (
    CUSTOMER,
    PERIOD,
    PRICE,
    PRODUCT,
    QUANTITY,
    REVENUE,
    SALES_FIELDS,
    SITE,
    Field,
)
from planning.reading.findings import BadRow, BadRows, Choice, ColumnSample, Question, RowsQuestion
from planning.reading.grid import Outline
from planning.reading.history import History, Matrix, read_history
from planning.reading.options import (
    DIMENSIONS,
    SHEET,
    DateOrder,
    Layout,
    ReadingOptions,
    Spread,
    Treatment,
    WeekOne,
)
from planning.reading.sales import UNNAMED
from planning.reading.source import Source
from planning.reading.table import Table, outline, read_table

__all__ = [
    "CUSTOMER",
    "DIMENSIONS",
    "PERIOD",
    "PRICE",
    "PRODUCT",
    "QUANTITY",
    "REVENUE",
    "SALES_FIELDS",
    "SHEET",
    "SITE",
    "UNNAMED",
    "BadRow",
    "BadRows",
    "Choice",
    "ColumnSample",
    "DateOrder",
    "Field",
    "History",
    "Layout",
    "Matrix",
    "Outline",
    "Question",
    "ReadingOptions",
    "RowsQuestion",
    "Source",
    "Spread",
    "Table",
    "Treatment",
    "WeekOne",
    "outline",
    "read_history",
    "read_table",
]
