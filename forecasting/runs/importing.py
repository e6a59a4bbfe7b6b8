"""A baseline from another system, as one of the things that the import wizard takes."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from forecasting.runs.models import Run
from forecasting.runs.services import check_can_run, delete_run, start_run
from planning.accounts.models import User
from planning.history.selectors import History
from planning.history.writing import series_by_codes
from planning.imports.kinds import Applied, ImportKind, Staged
from planning.imports.previews import Line, Preview
from planning.imports.rejections import rejecting
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.reading import CUSTOMER, PERIOD, PRODUCT, SITE, Field, Table
from planning.text import Message, Refusal, counted
from planning.web.dates import format_span
from planning.web.spreadsheets import Sheet


@dataclass(frozen=True)
class _Given:
    """A row for every series of the portfolio, NaN where the file has nothing."""

    numbers: History
    outside: int
    summed: int


class BaselineImport(ImportKind):
    name = "baseline"
    label = _("Baseline")
    description = _("A forecast from another system, to use in a cycle like any run.")
    order = 30
    fields = (
        PRODUCT.optional(),
        SITE,
        CUSTOMER,
        PERIOD,
        Field(
            "baseline", synonyms=("forecast", "quantity", "previsão", "quantidade", "pronóstico")
        ),
    )

    def checked(self, staged: Staged) -> Table:
        table: Table = staged.table
        cause = Message("A baseline cannot be below zero.")
        table = rejecting(table, table.frame["baseline"] < 0, "baseline", cause)
        table = replace(table, frame=table.frame.assign(series=_series_ids(staged, table.frame)))
        wanted = table.frame["baseline"].notna() & table.frame["period"].isin(
            _horizon(staged.portfolio)
        )
        cause = Message("This portfolio has no such series. Launch it first, or leave it out.")
        named = next(filter(table.has, staged.portfolio.dimension_names), "period")
        return rejecting(table, wanted & (table.frame["series"] == 0), named, cause)

    def template(self, portfolio: Portfolio | None) -> Sheet:
        rows: list[list[Any]] = []
        if portfolio and portfolio.last_period is not None:
            days = [portfolio.grain.start_of(period) for period in _horizon(portfolio)]
            pairs = sorted(series_by_codes(portfolio))[: 100_000 // len(days)]
            rows = [[*pair, day, None] for pair in pairs for day in days]
        return Sheet(
            "Baseline", [*(portfolio or Portfolio()).dimension_names, "period", "baseline"], rows
        )

    def preview(self, staged: Staged) -> Preview:
        given, portfolio = _given(staged), staged.portfolio
        values, periods = given.numbers.values, given.numbers.periods
        known = ~np.isnan(values)
        preview = Preview(grain=portfolio.grain, periods=periods, warnings=_warnings(given))
        preview.figures = [
            (Message("Series"), int(known.any(axis=1).sum())),
            (Message("Numbers"), int(known.sum())),
        ]
        preview.notes = [Message("A new run will hold these numbers. Earlier runs do not change.")]
        if index_of(portfolio).unit(np.flatnonzero(known.any(axis=1))) is not None:
            totals = np.where(known.any(axis=0), np.nansum(values, axis=0), np.nan)
            preview.lines = [Line("baseline", Message("Baseline"), periods.start, totals)]
        return preview

    def apply(self, staged: Staged) -> Applied:
        run = start_run(
            actor=staged.actor,
            portfolio=staged.portfolio,
            supplied=_given(staged).numbers,
            source=staged.file_name,
        )
        summary = Message("Started run %(number)s with the imported baseline.", number=str(run.pk))
        return Applied(summary, {"run": run.pk}, run.get_absolute_url())

    def undo(self, actor: User, portfolio: Portfolio, kept: dict[str, Any]) -> None:
        if run := Run.objects.filter(portfolio=portfolio, pk=kept["run"]).first():
            delete_run(actor=actor, run=run)


def _horizon(portfolio: Portfolio) -> range:
    first = check_can_run(portfolio)
    return range(first, first + portfolio.horizon)


def _given(staged: Staged) -> _Given:
    portfolio, frame = staged.portfolio, staged.table.frame.dropna(subset="baseline")
    periods, index = _horizon(portfolio), index_of(portfolio)
    inside = frame[frame["period"].between(periods.start, periods.stop - 1)]
    if not len(inside):
        raise Refusal(
            "%(file)s has no numbers for the periods to forecast, %(span)s.",
            file=staged.file_name,
            span=format_span(portfolio.grain, periods.start, periods.stop - 1),
        )
    cells = index.rows_of(inside["series"].tolist()), inside["period"].to_numpy() - periods.start
    values = np.full((len(index), len(periods)), np.nan)
    values[cells] = 0
    np.add.at(values, cells, inside["baseline"].to_numpy())
    summed = len(inside) - int(np.isfinite(values).sum())
    return _Given(
        History(index.series_ids, periods.start, values), len(frame) - len(inside), summed
    )


def _series_ids(staged: Staged, frame: Any) -> list[int]:
    """0 for none. A column may be left out where the portfolio has only one such member."""
    known, columns = series_by_codes(staged.portfolio), []
    for at, name in enumerate(staged.portfolio.dimension_names):
        codes = {pair[at] for pair in known}
        if name not in frame and len(codes) > 1:
            raise Refusal(
                "%(file)s needs a column “%(column)s”.",
                file=staged.file_name,
                column=name,
            )
        columns.append(frame[name] if name in frame else [*codes] * len(frame))
    return [known.get(key, 0) for key in zip(*columns, strict=True)]


def _warnings(given: _Given) -> list[Message]:
    warnings = []
    if count := int(np.isnan(given.numbers.values).any(axis=1).sum()):
        warnings.append(
            counted(
                "%(count)s series lacks some or all periods. Its own method fills them.",
                "%(count)s series lack some or all periods. Their own methods fill them.",
                count,
            )
        )
    if given.outside:
        warnings.append(
            counted(
                "%(count)s row lies outside the horizon and is left out.",
                "%(count)s rows lie outside the horizon and are left out.",
                given.outside,
            )
        )
    if given.summed:
        warnings.append(
            counted(
                "%(count)s row repeats a series and period, and is added to it.",
                "%(count)s rows repeat a series and period, and are added to it.",
                given.summed,
            )
        )
    return warnings


KINDS = [BaselineImport()]
