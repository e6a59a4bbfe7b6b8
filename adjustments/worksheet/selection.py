"""The series that a view counts, and the measure that it adds them in."""

from dataclasses import dataclass
from functools import cached_property
from uuid import UUID

import numpy as np
from django.utils.translation import gettext as _

from adjustments.worksheet.address import OWN_UNITS, View
from adjustments.worksheet.edits import Preview
from adjustments.worksheet.rows import matching
from adjustments.worksheet.sheets.base import Sheet
from forecasting.monitoring.selectors import open_alerts
from planning.arrays import Ints, Mask
from planning.caching import cached
from planning.catalogue.scope import Scope
from planning.classes.models import ClassRule
from planning.portfolios.index import SeriesIndex
from planning.portfolios.models import Series
from planning.portfolios.slices import MONEY, Slice
from planning.text import Refusal


@dataclass(eq=False)
class Selection:
    sheet: Sheet
    view: View
    preview: Preview

    @cached_property
    def whole(self) -> Slice:
        """The view's scope, as far as the reader may see it."""
        sheet, scope = self.sheet, self.view.scope
        part = Slice(sheet.index, scope, sheet.prices, self.view.measure, sheet.rows(scope))
        if not len(part.all_rows):
            raise Refusal("This cycle has no series in that scope.")
        return part

    @cached_property
    def measures(self) -> dict[str, str]:
        """Labels by key. Where units differ, each row can also be shown in its own."""
        measures = self.whole.measures
        labels = {one.key: one.label for one in measures}
        if sum(not one.is_money for one in measures) < 2:
            return labels
        own = {OWN_UNITS: _("Own units")}
        is_priced = measures[0].is_money and not self.whole.in_measure(measures[0]).unpriced
        return {MONEY: ""} | own | labels if is_priced else own | labels

    @cached_property
    def measure(self) -> str:
        asked = self.view.measure
        return asked if asked in self.measures else next(iter(self.measures))

    @property
    def in_money(self) -> bool:
        return self.measure == MONEY

    @cached_property
    def chosen(self) -> Mask:
        sheet, view, index = self.sheet, self.view, self.sheet.index
        chosen = matching(index, view.search)
        if self.measure.startswith("unit:") and OWN_UNITS in self.measures:
            chosen &= index.units == self.measure.removeprefix("unit:")
        if view.abc:
            rules = ClassRule.objects.filter(portfolio=sheet.portfolio)
            made_from = rules.values_list("made_from", flat=True).first()
            portfolio = sheet.portfolio
            chosen &= _in_class(portfolio.pk, portfolio.history_stamp, made_from, index, view.abc)
        if "alert" in view.only and sheet.shows_alerts:
            alerts = open_alerts(sheet.portfolio).only("series", "members", "missed")
            chosen &= np.isin(index.series_ids, [pk for alert in alerts for pk in alert.misses])
        if "changed" in view.only:
            changed = np.zeros(len(index), dtype=bool)
            for mark in self.preview.marks.values():
                changed |= mark.any(axis=1)
            chosen &= changed
        return chosen

    def part(self, scope: Scope, rows: Ints | None = None) -> Slice:
        """What the filters leave of a row, in the view's measure where that fits it."""
        if rows is None:
            rows = self.sheet.rows(scope)
            rows = rows[self.chosen[rows]]
        asked = self.measure
        if asked == OWN_UNITS and (unit := self.sheet.index.unit(rows)) is not None:
            asked = f"unit:{unit}"
        return Slice(self.sheet.index, scope, self.sheet.prices, asked, rows)


@cached
def _in_class(
    portfolio_id: int, _stamp: UUID, _made_from: str | None, index: SeriesIndex, letter: str
) -> Mask:
    series = Series.objects.filter(portfolio_id=portfolio_id, abc=letter[:1])
    return np.isin(index.series_ids, list(series.values_list("pk", flat=True)))
