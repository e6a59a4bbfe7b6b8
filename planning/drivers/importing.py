"""Drivers, as a kind of import."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.catalogue.bulk import ids_by_code
from planning.catalogue.dimensions import DIMENSION_NAMED
from planning.drivers.cells import ALL, Overwrite, overwrite
from planning.drivers.models import Driver
from planning.drivers.services import driver_named
from planning.imports.kinds import Applied, ImportKind, Staged
from planning.imports.previews import Line, Preview
from planning.imports.rejections import rejecting
from planning.portfolios.changes import history_changed
from planning.portfolios.models import Portfolio
from planning.reading import CUSTOMER, PERIOD, PRODUCT, QUANTITY, SITE, Field, ReadingOptions, Table
from planning.text import Message, Refusal, counted
from planning.web.spreadsheets import Sheet

_KEYS = [*DIMENSION_NAMED, "period"]
_MOST_DRIVERS = 100


class DriversKind(ImportKind):
    name = "drivers"
    label = _("Drivers")
    description = _(
        "Outside variables such as price or rain, past and future: a period, and a column for "
        "each driver. Add a product, a site or a customer where values differ between them."
    )
    order = 20
    # A sales column is claimed so that sales never become their own driver.
    fields = (
        PRODUCT.optional(),
        SITE,
        CUSTOMER,
        PERIOD,
        Field("driver", "text", required=False),
        Field("value", required=False, synonyms=("valor",), takes_percent=True),
        QUANTITY.optional(),
    )
    rest = "number"
    rest_label = _("A driver, if it holds numbers")
    field_labels = {
        "driver": _("Names of drivers"),
        "value": _("Values of the named drivers"),
        "quantity": _("Not a driver"),
    }

    def read(self, content: bytes, options: ReadingOptions, file_name: str) -> Table:
        table: Table = super().read(content, options, file_name)
        frame = table.frame.copy()
        for key, dimension in DIMENSION_NAMED.items():
            codes = frame[key] if key in frame else pd.Series("", frame.index)
            ids = {"": ALL} | ids_by_code(dimension.model, list(codes.unique()))
            frame[f"{key} id"] = codes.map(ids)
        table = replace(table, frame=frame)
        for key in DIMENSION_NAMED:
            unknown = table.frame[f"{key} id"].isna()
            cause = Message("Nothing has this code yet. Import its sales first.")
            table = rejecting(table, unknown, key, cause)
        return table

    def template(self, portfolio: Portfolio | None) -> Sheet:
        """The portfolio's drivers, over the periods that the next forecast covers."""
        shown = portfolio or Portfolio()
        stored = portfolio.drivers.filter(calendar="") if portfolio else ()
        names = [driver.name for driver in stored] or ["price"]
        first = shown.current_period if shown.last_period is None else shown.last_period + 1
        days = map(shown.grain.start_of, range(first, first + shown.horizon))
        keys = shown.dimension_names
        rows = [[*[None] * len(keys), day, *[None] * len(names)] for day in days]
        return Sheet("drivers", [*keys, "period", *names], rows)

    def preview(self, staged: Staged) -> Preview:
        changes, averaged = _changes(staged)
        cells = pd.concat([change.cells for change in changes.values()])
        periods = range(int(cells["period"].min()), int(cells["period"].max()) + 1)
        preview = Preview(grain=staged.portfolio.grain, periods=periods)
        preview.figures = [
            (Message("Drivers"), len(changes)),
            (Message("Values"), len(cells)),
            (Message("Values replaced"), sum(one.replaced_count for one in changes.values())),
        ]
        preview.lists = [
            (
                Message("New drivers"),
                [driver.name for driver in _drivers(staged, changes) if not driver.pk],
            )
        ]
        preview.lines = list(_lines(changes, periods))
        if averaged:
            preview.warnings.append(
                counted(
                    "%(count)s period has several values of one driver, which were averaged.",
                    "%(count)s periods have several values of one driver, which were averaged.",
                    averaged,
                )
            )
        last = staged.portfolio.last_period
        if last is not None and periods.stop <= last + staged.portfolio.horizon:
            preview.notes.append(
                Message(
                    "The file does not reach the end of the horizon. Future values that you do "
                    "not import or type are forecast."
                )
            )
        return preview

    def apply(self, staged: Staged) -> Applied:
        changes, _averaged = _changes(staged)
        kept: dict[str, Any] = {}
        created: list[int] = []
        for driver in _drivers(staged, changes):
            change = changes[driver.name]
            if not change.changed.any():
                continue
            if driver.pk is None:
                driver.save()
                created.append(driver.pk)
            for row in change.rows:
                row.driver = driver
            change.save()
            changed = change.cells.assign(before=change.before)[change.changed]
            kept[str(driver.pk)] = changed[[*_KEYS, "value", "before"]].to_numpy(np.float64)
        if not kept:
            return Applied(Message("These values were already there."))
        history_changed(staged.portfolio, actuals=False)
        summary = Message("Values of the drivers %(names)s.", names=list(changes))
        return Applied(summary, {**kept, "created": created})

    def undo(self, actor: User, portfolio: Portfolio, kept: dict[str, Any]) -> None:
        """A value that was typed over since the import stays."""
        for driver in portfolio.drivers.all():
            if (rows := kept.get(str(driver.pk))) is None:
                continue
            # An import may be older than some of the dimensions.
            keys = [*_KEYS[: rows.shape[1] - 3], "period"]
            cells = pd.DataFrame(rows[:, :-2].astype(np.int64), columns=keys)
            cells = cells.reindex(columns=_KEYS, fill_value=ALL).assign(value=rows[:, -1])
            untouched = overwrite(driver, cells).before == rows[:, -2]
            overwrite(driver, cells[untouched]).save()
        portfolio.drivers.filter(pk__in=kept["created"], values=None).delete()
        history_changed(portfolio, actuals=False)


def _changes(staged: Staged) -> tuple[dict[str, Overwrite], int]:
    """Each driver's change, and how many of its cells were given differing values."""
    changes, averaged = {}, 0
    for name, values in _columns(staged.table).items():
        ids = staged.table.frame.loc[
            values.index, [*(f"{key} id" for key in DIMENSION_NAMED), "period"]
        ]
        given = ids.astype(np.int64).set_axis(_KEYS, axis=1).assign(value=values).dropna()
        if len(given):
            cells = given.groupby(_KEYS)["value"].agg(["mean", "min", "max"]).reset_index()
            differing = cells["min"] != cells["max"]
            averaged += int(differing.sum())
            cells = cells[_KEYS].assign(value=cells["mean"].where(differing, cells["min"]))
            driver = driver_named(staged.portfolio, name)
            changes[driver.name] = overwrite(driver, cells)
    if not changes:
        raise Refusal("The file has no column of numbers to take as a driver.")
    return changes, averaged


def _columns(table: Table) -> dict[str, pd.Series]:
    frame = table.frame
    columns = {name: frame[name] for name in table.rest}
    if table.has("driver") and table.has("value"):
        columns |= {str(name): rows["value"] for name, rows in frame.groupby("driver") if name}
    elif table.has("value"):
        columns[(table.options.columns_of("value") or ("value",))[0]] = frame["value"]
    if len(columns) > _MOST_DRIVERS:
        raise Refusal("A file can hold up to %(most)s drivers.", most=_MOST_DRIVERS)
    return columns


def _drivers(staged: Staged, changes: dict[str, Overwrite]) -> list[Driver]:
    return [driver_named(staged.portfolio, name) for name in changes]


def _lines(changes: dict[str, Overwrite], periods: range) -> Iterator[Line]:
    for at, (name, change) in enumerate(list(changes.items())[:6], start=1):
        means = change.cells.groupby("period")["value"].mean().reindex(periods)
        yield Line(
            f"other{at}", Message("%(driver)s (mean)", driver=name), periods.start, means.tolist()
        )


KINDS = [DriversKind()]
