"""What a user may say about a file. Whatever is left unsaid is worked out from the file."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any

from planning.periods import Grain
from planning.text import Refusal

SHEET = "(sheet)"
"""A column that every workbook has: the name of the sheet that a row stands on."""

TABLE = "(table)"
"""Where tables stand under one another on a sheet, the title of each row's table."""

HEADING = "(heading)"
"""Where rows stand under headings, the heading."""

PERIODS = "(period)"
"""Where each period heads several columns, the period."""

ROWS = "(rows)"
"""A column that holds 1 in every row. As the quantity, it counts them."""

CREDIT_NOTES = "(credit notes)"
"""As a value to treat, the rows whose number or amount shows them to be credit notes."""

DIMENSIONS = ("product", "site", "customer")
ROLES = (*DIMENSIONS, "period", "quantity", "revenue", "price")


class Layout(StrEnum):
    LONG = "long"
    PERIODS_ACROSS = "periods-across"
    PRODUCTS_ACROSS = "products-across"
    SITES_ACROSS = "sites-across"


KEY_ACROSS = {Layout.PRODUCTS_ACROSS: "product", Layout.SITES_ACROSS: "site"}


class Treatment(StrEnum):
    """What becomes of the rows that hold a value, such as "Credit note"."""

    KEEP = "keep"
    LEAVE_OUT = "leave-out"
    SUBTRACT = "subtract"


class Spread(StrEnum):
    """Which days a date stands for, where dates are several weeks apart."""

    FORWARD = "forward"
    BACKWARD = "backward"
    NONE = "none"


class WeekOne(StrEnum):
    """The day that a year's first week holds."""

    ISO = "iso"
    JANUARY_1 = "january-1"
    FIRST_MONDAY = "first-monday"


class DateOrder(StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    """For a role, `None` means "find the column" and an empty tuple "there is none".

    In a sales file the customer, the revenue and the price are read only where they are named.
    """

    product: tuple[str, ...] | None = None
    site: tuple[str, ...] | None = None
    customer: tuple[str, ...] | None = None
    period: tuple[str, ...] | None = None
    quantity: tuple[str, ...] | None = None
    revenue: tuple[str, ...] | None = None
    price: tuple[str, ...] | None = None  # Of one unit.
    drivers: tuple[str, ...] = ()
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # Of other fields.
    grain: Grain | None = None
    layout: Layout | None = None
    sheets: tuple[str, ...] = ()
    decimal: str | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    leave_out: tuple[str, ...] = ()
    treat: Mapping[str, Treatment] = field(default_factory=dict)  # By VALUE or COLUMN=VALUE.
    master_data: bool | None = None  # Find the customer, the money, names and trees too.
    count_rows: bool = False
    negate: bool | None = None
    fiscal_start: str | None = None  # YYYY-MM
    fiscal_year: int | None = None  # The one that starts then; otherwise the file's first.
    spread: Spread | None = None
    period_days: int | None = None  # How long such a period is, for a file too short to show it.
    week_one: WeekOne | None = None
    measure: str | None = None  # What targets are in: "units" or "money".
    keep_totals: bool = False
    skip_bad_rows: bool = False

    def columns_of(self, name: str) -> tuple[str, ...] | None:
        if name == "quantity" and self.count_rows:
            return (ROWS,)
        # Options stored for a table of products hold its price among `columns`.
        own = getattr(self, name) if name in ROLES else None
        return self.columns.get(name) if own is None else own

    def to_json(self) -> dict[str, Any]:
        unsaid = ReadingOptions()
        return {
            option.name: _plain(getattr(self, option.name))
            for option in fields(self)
            if getattr(self, option.name) != getattr(unsaid, option.name)
        }

    @staticmethod
    def from_json(stored: Mapping[str, Any] | None) -> ReadingOptions:
        """Options from storage, a form or the API; anything unusable is refused by name."""
        if not isinstance(stored, Mapping | None):
            raise Refusal("The reading options must be given by name.")
        values = {}
        for name, value in (stored or {}).items():
            if name not in _CONVERTERS:
                raise Refusal("There is no reading option “%(name)s”.", name=name)
            if value is None or (value == "" and name not in ROLES):
                continue
            try:
                values[name] = _CONVERTERS[name](value)
            except (TypeError, ValueError, LookupError, AttributeError):
                raise Refusal(
                    "The reading option “%(name)s” cannot be “%(value)s”.",
                    on=name,
                    name=name,
                    value=str(value),
                ) from None
        return ReadingOptions(**values)

    def answered(self, option: str, value: Any) -> ReadingOptions:
        """These options with the answer to a `Question`."""
        if option in _CONVERTERS:
            return ReadingOptions.from_json({**self.to_json(), option: value})
        columns = {**self.columns, option: value}
        return ReadingOptions.from_json({**self.to_json(), "columns": columns})


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, StrEnum):
        return value.value
    return list(value) if isinstance(value, tuple) else value


def _names(value: Any) -> tuple[str, ...]:
    return tuple(name.strip() for name in ([value] if isinstance(value, str) else value) if name)


def _encoding(name: str) -> str:
    "a".encode(name).decode(name)
    return name


def _month(text: str) -> str:
    if not re.fullmatch(r"(19|20)\d\d-(0[1-9]|1[0-2])", text):
        raise ValueError(text)
    return text


def _treatments(value: Any) -> dict[str, Treatment]:
    """A question's choices are texts, so JSON will do too."""
    given = json.loads(value) if isinstance(value, str) else value
    return {name: Treatment(how) for name, how in given.items()}


_switch = {True: True, False: False, "true": True, "false": False}.__getitem__
_CONVERTERS: dict[str, Any] = {
    **dict.fromkeys((*ROLES, "drivers", "sheets", "leave_out"), _names),
    "columns": lambda value: {name: _names(columns) for name, columns in value.items()},
    "grain": Grain,
    "layout": Layout,
    "decimal": {",": ",", ".": "."}.__getitem__,
    "measure": {"units": "units", "money": "money"}.__getitem__,
    "date_order": DateOrder,
    "encoding": _encoding,
    "treat": _treatments,
    "fiscal_start": _month,
    "fiscal_year": lambda year: range(2101)[int(year)],
    "spread": Spread,
    "period_days": {days: days for days in range(8, 43)}.__getitem__,
    "week_one": WeekOne,
    **dict.fromkeys(
        ("master_data", "count_rows", "negate", "keep_totals", "skip_bad_rows"), _switch
    ),
}
