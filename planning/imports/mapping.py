"""The form on which a planner says which column holds what, and how the file is written."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django import forms
from django.forms import BoundField
from django.utils.translation import gettext_lazy as _

from planning.imports.kinds import kind_named
from planning.imports.models import Import
from planning.portfolios.models import GRAIN_CHOICES
from planning.reading import SHEET, DateOrder, Layout, ReadingOptions, Spread, Treatment, WeekOne
from planning.reading.header import heading_stamp
from planning.reading.options import CREDIT_NOTES, HEADING, PERIODS, ROLES, ROWS, TABLE

_FIND_OUT = ("", _("Work it out from the file"))
_MADE_COLUMNS = {
    SHEET: _("The sheet's name"),
    TABLE: _("The table's title"),
    HEADING: _("The heading above the row"),
    PERIODS: _("The period above the column"),
    CREDIT_NOTES: _("Credit notes"),
}
_MOST_COLUMNS = 150
_WRITING = (
    "layout",
    "decimal",
    "date_order",
    "fiscal_start",
    "week_one",
    "encoding",
    "keep_totals",
)
_OF_SALES = ("spread", "negate", "count_rows")
_TREATMENTS = [
    (Treatment.KEEP, _("Keep")),
    (Treatment.LEAVE_OUT, _("Leave out")),
    (Treatment.SUBTRACT, _("Subtract")),
]


def _choice(label: Any, choices: list[tuple[str, Any]], hint: Any = "") -> forms.ChoiceField:
    return forms.ChoiceField(
        label=label, choices=[_FIND_OUT, *choices], required=False, help_text=hint
    )


def _ticks(label: Any, hint: Any) -> forms.MultipleChoiceField:
    widget = forms.CheckboxSelectMultiple(attrs={"class": "ticks"})
    return forms.MultipleChoiceField(label=label, required=False, widget=widget, help_text=hint)


class MappingForm(forms.Form):
    grain = _choice(_("Plan by"), list(GRAIN_CHOICES), _("Finer sales are summed to this period."))
    sheets = _ticks(_("Sheets"), _("With none ticked, the sheets that hold the table are found."))
    leave_out = _ticks(
        _("Products and sites to leave out"), _("Such as a total that stands among the sites.")
    )
    also_leave_out = forms.CharField(
        label=_("Codes to leave out"),
        required=False,
        widget=forms.Textarea,
        help_text=_("One on each line."),
    )
    layout = _choice(
        _("Layout"),
        [
            (Layout.LONG, _("One row for each period")),
            (Layout.PERIODS_ACROSS, _("Periods across the top")),
            (Layout.PRODUCTS_ACROSS, _("Products across the top")),
            (Layout.SITES_ACROSS, _("Sites across the top")),
        ],
    )
    decimal = _choice(_("Decimal mark"), [(",", _("Comma: 1.234,5")), (".", _("Point: 1,234.5"))])
    date_order = _choice(
        _("Dates"),
        [
            (DateOrder.DAY_FIRST, _("Day first: 31/12/2025")),
            (DateOrder.MONTH_FIRST, _("Month first: 12/31/2025")),
        ],
    )
    fiscal_start = forms.RegexField(
        r"^(19|20)\d\d-(0[1-9]|1[0-2])$",
        label=_("The file's first fiscal year begins in"),
        required=False,
        help_text=_("Only for fiscal periods. A year and a month, such as 2024-04."),
    )
    week_one = _choice(
        _("Week 1 holds"),
        [
            (WeekOne.ISO, _("4 January (ISO weeks)")),
            (WeekOne.JANUARY_1, _("1 January")),
            (WeekOne.FIRST_MONDAY, _("The first Monday")),
        ],
    )
    spread = _choice(
        _("Dates that are weeks apart"),
        [
            (Spread.FORWARD, _("Start their periods")),
            (Spread.BACKWARD, _("End their periods")),
            (Spread.NONE, _("Are single days")),
        ],
    )
    negate = _choice(
        _("Negative quantities"), [("true", _("Are sales")), ("false", _("Are returns"))]
    )
    count_rows = forms.BooleanField(label=_("Count each row as one unit"), required=False)
    encoding = forms.CharField(
        label=_("Text encoding"),
        required=False,
        max_length=30,
        help_text=_("Only if letters look wrong. For example utf-8 or windows-1252."),
    )
    keep_totals = forms.BooleanField(label=_("Keep rows that look like totals"), required=False)

    def __init__(self, data: Any, entry: Import) -> None:
        super().__init__(data, initial=dict(entry.options))
        self.entry, self.kind = entry, kind_named(entry.kind)
        self.options = ReadingOptions.from_json(entry.options)
        self.uses = {
            column: field.name
            for field in self.kind.fields
            for column in self.options.columns_of(field.name) or ()
        }
        self.samples = self._columns_offered()
        for at, column in enumerate(self.samples):
            self.fields[f"column_{at}"] = self._use_of(column)
        sheets = entry.reading.get("sheets", [])
        self._offer("sheets", sheets if len(sheets) > 1 else [])
        self._offer("leave_out", [*self.options.leave_out, *entry.reading.get("values", [])])
        if not entry.new_portfolio_name:
            del self.fields["grain"]
        for name in () if self.kind.creates_portfolio else _OF_SALES:
            del self.fields[name]
        self.initial["count_rows"] = self.options.columns_of("quantity") == (ROWS,)
        self.initial["negate"] = {True: "true", False: "false", None: ""}[self.options.negate]
        asked = entry.reading.get("treatable", ())
        self.row_counts = {f"{column}={value}": count for column, value, count in asked}
        self.treatable = list(dict.fromkeys([*self.row_counts, *self.options.treat]))
        for at, value in enumerate(self.treatable):
            self.fields[f"treat_{at}"] = forms.ChoiceField(
                label=_MADE_COLUMNS.get(value, value.replace("=", ": ", 1)),
                choices=[("", _("Choose one")), *_TREATMENTS],
                initial=self.options.treat.get(value),
                required=False,
            )

    @property
    def treatment_rows(self) -> list[tuple[BoundField, int | None]]:
        return [
            (self[f"treat_{at}"], self.row_counts.get(v)) for at, v in enumerate(self.treatable)
        ]

    @property
    def column_rows(self) -> Iterator[tuple[str, list[str], BoundField]]:
        for at, samples in enumerate(self.samples.values()):
            field = self[f"column_{at}"]
            yield str(field.label), samples, field

    @property
    def hidden_column_count(self) -> int:
        return len(self.entry.reading.get("columns", ())) - len(self.samples)

    @property
    def writing_fields(self) -> list[BoundField]:
        return [self[name] for name in (*_WRITING, *_OF_SALES) if name in self.fields]

    @property
    def chosen_options(self) -> dict[str, Any]:
        typed = self.cleaned_data
        more = filter(None, map(str.strip, typed["also_leave_out"].splitlines()))
        treat = {value: typed[f"treat_{at}"] for at, value in enumerate(self.treatable)}
        plain = (*_WRITING, "spread", "negate", "grain", "sheets")
        same_start = typed["fiscal_start"] == self.options.fiscal_start
        return {
            **self._with_columns().to_json(),
            **{name: typed[name] for name in plain if name in typed},
            "fiscal_year": self.options.fiscal_year if same_start else None,
            "leave_out": list(dict.fromkeys([*typed.get("leave_out", ()), *more])),
            "treat": {value: how for value, how in treat.items() if how},
        }

    def _with_columns(self) -> ReadingOptions:
        options = replace(self.options, sheets=(), count_rows=False)
        uses = {name: self.cleaned_data[f"column_{at}"] for at, name in enumerate(self.samples)}
        is_relaid = self.cleaned_data["layout"] != (self.options.layout or "")
        for field in self.kind.fields:
            before = options.columns_of(field.name)
            # A column may have two uses, such as a region that tells namesakes apart.
            kept = [name for name in before or () if uses.get(name, "") == self.uses.get(name)]
            chosen = [column for column, use in uses.items() if use == field.name or column in kept]
            if field.name == "quantity" and self.cleaned_data.get("count_rows"):
                chosen = [ROWS]
            if not chosen and is_relaid and field.name in ROLES:
                options = ReadingOptions.from_json({**options.to_json(), field.name: None})
            # The order in which columns were joined stays, since codes are made from it.
            elif set(chosen) != set(before or ()):
                options = options.answered(field.name, chosen)
        return options

    def _columns_offered(self) -> dict[str, list[str]]:
        is_wide = self.options.layout is Layout.PERIODS_ACROSS
        columns = [
            (name, samples)
            for name, samples in self.entry.reading.get("columns", ())
            if name in self.uses or not (is_wide and heading_stamp(name))
        ]
        return {
            name: samples
            for at, (name, samples) in enumerate(columns)
            if at < _MOST_COLUMNS or name in self.uses or name == SHEET
        }

    def _use_of(self, column: str) -> forms.ChoiceField:
        uses = [(one.name, self.kind.label_of(one.name)) for one in self.kind.fields]
        return forms.ChoiceField(
            label=_MADE_COLUMNS.get(column, column),
            choices=[("", self._otherwise(column)), *uses],
            initial=self.uses.get(column, ""),
            required=False,
        )

    def _otherwise(self, column: str) -> Any:
        """What becomes of a column that is given no use."""
        if not self.entry.reading.keys() & {"understood", "settled"}:
            return _FIND_OUT[1]
        if column != SHEET and self.options.layout in (Layout.PRODUCTS_ACROSS, Layout.SITES_ACROSS):
            return _("Quantities, if it holds numbers")
        return (column != SHEET and self.kind.rest_label) or _("Not used")

    def _offer(self, name: str, values: list[str]) -> None:
        field: Any = self.fields[name]
        field.choices = [(value, value) for value in dict.fromkeys(values)]
        if not values:
            del self.fields[name]
