"""An import's stored reading and preview, in the reader's language."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from planning.imports.kinds import ImportKind, kind_named
from planning.imports.models import Import
from planning.imports.previews import REVENUE
from planning.periods import Grain
from planning.portfolios.models import GRAIN_CHOICES
from planning.text import Message
from planning.web.charts import Chart
from planning.web.dates import format_span
from planning.web.numbers import format_money, format_number, format_short

_MOST_POINTS = 1500
_TOO_WIDE = 1e9  # For a tile.


@dataclass
class Report:
    entry: Import

    @property
    def kind(self) -> ImportKind:
        return kind_named(self.entry.kind)

    @property
    def problem(self) -> str:
        stored = self.entry.reading.get("problem")
        return _said(stored) if stored else ""

    @property
    def choices(self) -> list[tuple[str, str]]:
        return [(value, _said(label)) for value, label in self.entry.reading.get("choices", ())]

    @property
    def needs_new_portfolio(self) -> bool:
        """Whether the file has customers, which its portfolio cannot be split by."""
        portfolio = self.entry.portfolio
        refused = self.entry.reading.get("problem_on") == "customer" and self.kind.creates_portfolio
        return refused and portfolio is not None and not portfolio.has_customers

    @property
    def first_rows(self) -> dict[str, Any]:
        """The file's first rows, under the roles that their columns were given."""
        order = [field.name for field in self.kind.fields]
        stored = self.entry.reading.get("first_rows", ())
        columns = sorted(
            (one for one in stored if one[0] in order), key=lambda c: order.index(c[0])
        )
        return {
            "heads": [(self.kind.label_of(role), column) for role, column, _cells in columns],
            "rows": list(zip(*(cells for _role, _column, cells in columns), strict=True)),
        }

    @property
    def reading_notes(self) -> list[str]:
        return list(map(_said, self.entry.reading.get("notes", ())))

    @property
    def reading_warnings(self) -> list[str]:
        return list(map(_said, self.entry.reading.get("warnings", ())))

    @property
    def effects(self) -> list[str]:
        return list(map(_said, self.entry.preview.get("notes", ())))

    @property
    def warnings(self) -> list[str]:
        return [*map(_said, self.entry.preview.get("warnings", ())), *self.reading_warnings]

    @property
    def figures(self) -> list[tuple[str, float | None]]:
        return [(_said(label), value) for label, value in self.entry.preview.get("figures", ())]

    @property
    def tiles(self) -> list[tuple[str, str]]:
        return [(label, self._shown(label, value)) for label, value in self.figures]

    def _shown(self, label: str, value: float | None) -> str:
        if label == str(REVENUE):
            return format_money(value, self.entry.preview.get("currency", ""), short=True)
        return format_short(value) if value and abs(value) >= _TOO_WIDE else format_number(value)

    @property
    def lists(self) -> list[dict[str, Any]]:
        return [
            {"title": _said(title), "names": names, "count": count, "more": count - len(names)}
            for title, names, count in self.entry.preview.get("lists", ())
        ]

    @property
    def switches(self) -> dict[str, Any]:
        idle = set(self.entry.preview.get("idle_switches", ())) - set(self.entry.switches)
        return {name: label for name, label in self.kind.switches.items() if name not in idle}

    @property
    def grain_label(self) -> Any:
        return dict(GRAIN_CHOICES).get(self.entry.preview.get("grain") or "", "")

    @property
    def span(self) -> str:
        periods = self._periods
        return format_span(self._grain, periods[0], periods[-1]) if periods else ""

    @cached_property
    def chart(self) -> Chart | None:
        lines = self.entry.preview.get("lines")
        if not lines or not self._periods:
            return None
        first = min(self._periods.start, *(start for _role, _name, start, _values in lines))
        stop = max(self._periods.stop, *(line[2] + len(line[3]) for line in lines))
        periods = range(first, stop)[-_MOST_POINTS:]
        chart = Chart.over_time(_("What the file holds"), self._grain, periods)
        for role, name, start, values in lines:
            chart.add(
                role, _said(name), values, start=start, kind="line" if len(values) > 1 else "points"
            )
        return chart

    @property
    def _grain(self) -> Grain:
        return Grain(self.entry.preview["grain"])

    @property
    def _periods(self) -> range:
        preview = self.entry.preview
        return (
            range(*preview["periods"]) if preview.get("periods") and preview["grain"] else range(0)
        )


def _said(stored: Any) -> str:
    return stored if isinstance(stored, str) else str(Message.from_json(stored))
