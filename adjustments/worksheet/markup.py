"""A table as the rows of a tree grid. A template would take a second over 9,000 cells."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from html import escape

import numpy as np
from django.utils.formats import get_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from adjustments.worksheet.comparisons import comparisons_of
from adjustments.worksheet.edits import ACTIONS, Edit
from adjustments.worksheet.lines import LINES
from adjustments.worksheet.rows import Row
from adjustments.worksheet.table import Table
from planning.web.numbers import format_number, format_percent

MARKS = {
    "decided": gettext_lazy("Decided"),
    "answered": gettext_lazy("Answered"),
    "carried": gettext_lazy("Carried"),
    "locked": gettext_lazy("Locked"),
    "capped": gettext_lazy("Capped"),
    "commented": gettext_lazy("Commented"),
}
_READ_ONLY = ' aria-readonly="true"'


class Markup:
    def __init__(self, table: Table, edits: Sequence[Edit] = ()) -> None:
        self.table, self.edits = table, edits
        sheet, columns = table.sheet, table.columns
        self.is_open = [table.is_open(column) for column in columns]
        self.styles = [
            "year" if one.is_year else "sold" if one.periods.stop <= sheet.sold_through + 1 else ""
            for one in columns
        ]
        self.comparisons = comparisons_of(table)
        self.labels = {name: str(label) for name, label in MARKS.items()}
        marks = str(get_format("THOUSAND_SEPARATOR")), str(get_format("DECIMAL_SEPARATOR"))
        self.digits = str.maketrans({",": marks[0], ".": marks[1], "-": "−"})

    def head(self) -> str:
        table, selection = self.table, self.table.selection
        title = f"{table.sheet.label} · {selection.measures[selection.measure]}"
        cells = [f'<th scope="col">{escape(title)}</th>']
        for column, style in zip(table.columns, self.styles, strict=True):
            note = column.note or (_("Actual") if style == "sold" else "")
            cells.append(
                f'<th scope="col" class="{style}" data-column="{column.key}">'
                f"<small>{escape(note)}</small> <span>{escape(column.label)}</span></th>"
            )
        cells += [
            f'<th scope="col" class="year compared"><small>{escape(one.note)}</small> '
            f"<span>{escape(one.label)}</span></th>"
            for one in self.comparisons
        ]
        return f"<tr>{''.join(cells)}</tr>"

    def rows(self) -> list[str]:
        position = {row: at for at, row in enumerate(self.table.rows)}

        def below(row: Row) -> Iterator[str]:
            yield self._row(position[row], row)
            if self.table.is_detailed(row):
                yield from self._lines(position[row], row)
            for child in row.children:
                yield from below(child)
            if row.unlisted:
                yield self._more(row)

        return list(below(self.table.rows[0]))

    def _row(self, at: int, row: Row) -> str:
        table = self.table
        is_mixed = table.units[at] is None and not table.in_money
        is_closed = row.is_filtered or not len(row.series)
        values, saved = table.values[at].tolist(), table.saved[at].tolist()
        shares = [(name, one[at].tolist()) for name, one in table.marks.items() if one[at].any()]
        typed, cells = self._typed.get(row.key, {}), []
        for place, text in enumerate(self._texts(at, values)):
            now, before, style, more = values[place], saved[place], self.styles[place], ""
            words = []
            for name, share in shares:
                if share[place] and (style != "year" or name == "commented"):
                    style += f" {name}" if share[place] == 1 else " partly"
                    words.append(self.labels[name] if share[place] == 1 else self._partly[name])
            if now == now and not math.isclose(now, before, rel_tol=1e-12, abs_tol=1e-9):
                style, more = f"{style} moved", f' data-now="{now:.13g}"'
                if before == before and not is_mixed:
                    words.append(_("Was %(number)s") % {"number": format_number(before)})
            if typed and (remark := typed.get(table.columns[place].periods)):
                style, text = f"{style} {remark[0]}", remark[2] or text
                words.append(remark[1])
                more += ' aria-invalid="true"' if remark[0] != "typed" else ""
            if is_closed or not self.is_open[place]:
                more += _READ_ONLY
            if before == before:
                more += f' data-saved="{before:.13g}"'
            if words:
                more += f' title="{escape(". ".join(words))}"'
            cells.append(
                f'<td class="{style}"{more}>{text}</td>' if style else f"<td{more}>{text}</td>"
            )
        compared = "".join(f'<td class="year"{_READ_ONLY}>{one}</td>' for one in self._compared(at))
        state = f' aria-expanded="{str(bool(row.children)).lower()}"' if row.levels else ""
        state += " data-filtered" * row.is_filtered + " data-mixed" * is_mixed
        return (
            f'<tr data-row="{row.key}" aria-level="{row.depth + 1}"{state}>'
            f"{self._heading(at, row)}{''.join(cells)}{compared}</tr>"
        )

    def _heading(self, at: int, row: Row) -> str:
        table, tags = self.table, []
        if row.is_filtered:
            tags.append(_("filtered"))
        if row.only_member:
            tags.append(row.only_member)
        if not table.in_money and (table.units[at] is None or table.units[0] is None):
            tags.append(_("unlike units") if table.units[at] is None else table.units[at] or "")
        if count := table.unpriced[at]:
            unpriced = ngettext("%(count)s without a price", "%(count)s without a price", count)
            tags.append(unpriced % {"count": format_number(count)})
        name, is_detailed = escape(row.name), str(table.is_detailed(row)).lower()
        label = f'<span class="name" title="{name}">{name}</span>'
        if row.depth and table.view.embed is not None:
            address = escape(f"?{row.scope.query}&{table.view.embed}".rstrip("&"))
            label = f'<a class="name" title="{name}" href="{address}" tabindex="-1">{name}</a>'
        return (
            f'<th scope="row" style="--depth:{row.depth}"{_READ_ONLY}><div>{label}'
            + "".join(f" <small>{escape(tag)}</small>" for tag in tags if tag)
            + f'<button type="button" tabindex="-1" data-lines aria-pressed="{is_detailed}" '
            f'aria-label="{self._lines_label}" title="{self._lines_label}"></button></div></th>'
        )

    def _lines(self, at: int, row: Row) -> Iterator[str]:
        for name, values in self._line_values.items():
            if self.table.view.lines is None and np.isnan(values[at]).all():
                continue
            cells = "".join(
                f'<td class="{style}"{_READ_ONLY}>{text}</td>'
                for style, text in zip(
                    self.styles, self._texts(at, values[at].tolist()), strict=True
                )
            )
            blanks = f'<td class="year"{_READ_ONLY}></td>' * len(self.comparisons)
            yield (
                f'<tr class="line" data-row="{row.key}" data-line="{name}" '
                f'aria-level="{row.depth + 2}">'
                f'<th scope="row" style="--depth:{row.depth + 1}"{_READ_ONLY}><div>'
                f'<span class="key {LINES[name].role}">{escape(str(LINES[name].label))}</span>'
                f"</div></th>{cells}{blanks}</tr>"
            )

    def _more(self, row: Row) -> str:
        text = ngettext("%(count)s more", "%(count)s more", row.unlisted)
        blanks = "".join(
            f'<td class="{style}"{_READ_ONLY}></td>'
            for style in (*self.styles, *["year"] * len(self.comparisons))
        )
        return (
            f'<tr class="more" data-row="{row.key}" data-line="more" aria-level="{row.depth + 2}">'
            f'<th scope="row" style="--depth:{row.depth + 1}"{_READ_ONLY}><div>'
            f"{escape(text % {'count': format_number(row.unlisted)})}</div></th>{blanks}</tr>"
        )

    def _texts(self, at: int, values: list[float]) -> list[str]:
        if not self.table.is_addable(at):
            return [""] * len(values)
        shape = f"z,.{self.table.decimals[at]}f"
        joined = "|".join([format(value, shape) if value == value else "" for value in values])
        return joined.translate(self.digits).split("|")

    def _compared(self, at: int) -> Iterator[str]:
        for one in self.comparisons:
            value = float(one.values[at])
            if one.is_amount or math.isnan(value):
                yield self._texts(at, [value])[0]
            else:
                yield format_percent(value, signed=True)

    @cached_property
    def _line_values(self) -> dict[str, np.ndarray]:
        return {name: self.table.line(name) for name in self.table.lines}

    @cached_property
    def _lines_label(self) -> str:
        return escape(_("Show or hide the lines"))

    @cached_property
    def _partly(self) -> dict[str, str]:
        return {name: _("%(mark)s in part") % {"mark": one} for name, one in self.labels.items()}

    @cached_property
    def _typed(self) -> dict[str, dict[range, tuple[str, str, str]]]:
        """By row and periods: the style, the remark, and any text to show in place of a number."""
        preview = self.table.preview
        found: dict[str, dict[range, tuple[str, str, str]]] = {}
        for at, edit in enumerate(self.edits):
            own = found.setdefault(edit.key, {})
            if at in preview.faults:
                text = "" if edit.kind in ACTIONS else edit.text.removeprefix("=")
                own[edit.periods] = "fault", str(preview.faults[at]), escape(text[:16])
            elif at in preview.clashes:
                own[edit.periods] = "clash", _("Changed meanwhile"), ""
            else:
                own.setdefault(edit.periods, ("typed", _("Not saved yet"), ""))
        return found
