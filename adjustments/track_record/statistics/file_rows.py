"""The columns of a file of past forecasts, and the checks on its rows."""

import numpy as np
import pandas as pd

from planning.periods import Grain
from planning.reading import PERIOD, PRODUCT, SITE, DateOrder, Field, Table
from planning.reading.dates import stamp_of
from planning.reading.fields import CUSTOMER
from planning.reading.findings import some
from planning.reading.vocabulary import spellings
from planning.text import Message, Refusal, counted


def _field(name: str, synonyms: str, *, is_text: bool = False, required: bool = False) -> Field:
    return Field(name, "text" if is_text else "number", required, tuple(synonyms.split(", ")))


FIELDS = (
    PRODUCT,
    SITE,
    CUSTOMER,
    _field("expert", "planner, analyst, author, user, planejador, analista", is_text=True),
    _field(
        "cycle",
        "planning cycle, forecast cycle, origin, forecast origin, made in, snapshot, ciclo",
        is_text=True,
    ),
    PERIOD,
    _field(
        "baseline",
        "system forecast, system fcst, system, stat forecast, stat fcst, statistical, "
        "baseline forecast, base forecast, model forecast, previsão do sistema",
        required=True,
    ),
    _field(
        "forecast",
        "final forecast, final fcst, final, adjusted, expert forecast, planner forecast, "
        "manual forecast, judgmental forecast, consensus forecast, override",
        required=True,
    ),
    _field(
        "actual",
        "actual sales, actual demand, actual quantity, actual qty, actual units, vendas reais",
        required=True,
    ),
    Field("pessimistic", required=False),
    Field("optimistic", required=False),
    _field("stock_out", "stock out, out of stock, oos, ruptura, quiebre de stock", is_text=True),
)
QUANTITIES = ["baseline", "forecast", "actual"]
SERIES = ["product", "site", "customer"]
_MARKS = {
    **dict.fromkeys(("", "-", "no", "n", "false", "falso", "não", "nao"), False),
    **dict.fromkeys(("yes", "y", "x", "true", "verdadeiro", "verdadero", "sim", "s", "sí"), True),
}


def scorable_rows(table: Table) -> tuple[pd.DataFrame, list[Message]]:
    """The rows to score, with `cycle` as a period and `stock_out` as a mask, and warnings."""
    frame = table.frame.dropna(subset=QUANTITIES).copy()
    if frame.empty:
        raise Refusal("No row has a baseline, a forecast and an actual, so nothing can be scored.")
    warnings = _skipped(table.frame.drop(frame.index))
    for column in frame.columns.intersection([*SERIES, "expert"]):
        frame[column], merged = _one_spelling(frame[column])
        warnings += merged
    if "cycle" in frame:
        frame["cycle"] = _cycles(frame, table)
    if "stock_out" in frame:
        frame["stock_out"] = _stock_outs(frame)
    warnings += _conflicting_actuals(frame)
    frame, repeats = _without_repeats(frame)
    return frame, warnings + repeats


def _skipped(rows: pd.DataFrame) -> list[Message]:
    if rows.empty:
        return []
    warning = counted(
        "%(count)s row lacks a baseline, a forecast or an actual and was left out: row %(row)s.",
        "%(count)s rows lack a baseline, a forecast or an actual and were left out, "
        "the first being row %(row)s.",
        len(rows),
        row=str(rows["row"].iloc[0]),
    )
    return [warning]


def _one_spelling(names: pd.Series) -> tuple[pd.Series, list[Message]]:
    """Names that differ only in case, spacing or a closing stop take their commonest spelling."""
    groups = spellings(
        names.value_counts(sort=False).sort_values(ascending=False, kind="stable").index
    )
    if not groups:
        return names, []
    warning = Message(
        "These spellings were scored as one name: %(names)s.",
        names=some([" = ".join(group) for group in groups]),
    )
    chosen = {name: group[0] for group in groups for name in group}
    return names.map(chosen).fillna(names), [warning]


def _cycles(frame: pd.DataFrame, table: Table) -> pd.Series:
    """A cycle that is a name or a number, not a date, is placed at the first period it forecast."""
    grain = table.grain or Grain.MONTH
    month_first = table.options.date_order is DateOrder.MONTH_FIRST
    periods = {}
    for text in frame["cycle"].unique():
        stamp = stamp_of(text, "week" if grain is Grain.WEEK else None) or stamp_of(text)
        start = stamp.start(month_first) if stamp and stamp.year else None
        periods[text] = grain.period_of(start) if start else np.nan
    first = frame.groupby("cycle")["period"].transform("min")
    undated = first.where(frame["cycle"] != "", frame["period"])
    return frame["cycle"].map(periods).fillna(undated).astype(np.int64)


def _stock_outs(frame: pd.DataFrame) -> pd.Series:
    texts = frame["stock_out"].str.casefold()
    numbers = pd.to_numeric(texts.str.replace(",", "."), errors="coerce")
    unknown = frame[numbers.isna() & ~texts.isin(_MARKS)]
    if not unknown.empty:
        raise Refusal(
            "Row %(row)s has “%(value)s” as its stock-out. Write 1 where supply held sales back, "
            "and 0 or nothing elsewhere.",
            row=str(unknown["row"].iloc[0]),
            value=unknown["stock_out"].iloc[0],
        )
    return (numbers > 0) | texts.map(_MARKS).eq(True)


def _conflicting_actuals(frame: pd.DataFrame) -> list[Message]:
    cells = frame.groupby(list(frame.columns.intersection([*SERIES, "period"])))
    first = cells[["actual", "row"]].transform("first")
    differs = ~np.isclose(frame["actual"], first["actual"])
    if not differs.any():
        return []
    at = int(differs.argmax())
    warning = counted(
        "%(count)s row has an actual that conflicts with an earlier one for the same series and "
        "period: row %(row)s has %(actual)s, and row %(other)s has %(earlier)s. Each was scored "
        "against its own.",
        "%(count)s rows have an actual that conflicts with an earlier one for the same series and "
        "period: row %(row)s has %(actual)s, and row %(other)s has %(earlier)s. Each was scored "
        "against its own.",
        differs.sum(),
        row=str(frame["row"].iloc[at]),
        actual=float(frame["actual"].iloc[at]),
        other=str(first["row"].iloc[at]),
        earlier=float(first["actual"].iloc[at]),
    )
    return [warning]


def _without_repeats(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Message]]:
    keys = list(frame.columns.intersection([*SERIES, "expert", "cycle", "period"]))
    repeats = frame.duplicated(keys)
    if not repeats.any():
        return frame, []
    rows = some([str(row) for row in frame["row"][repeats][:10]])
    if "cycle" in frame or repeats.equals(frame.duplicated([*keys, *QUANTITIES])):
        warning = counted(
            "%(count)s row repeats an earlier forecast, and replaced it: row %(rows)s.",
            "%(count)s rows repeat earlier forecasts, and replaced them: rows %(rows)s.",
            repeats.sum(),
            rows=rows,
        )
        return frame.drop_duplicates(keys, keep="last"), [warning]
    warning = counted(
        "%(count)s row repeats an expert, series and period, and was scored as a forecast from "
        "another cycle: row %(rows)s. Add a “cycle” column to say when each was made.",
        "%(count)s rows repeat an expert, series and period, and were scored as forecasts from "
        "other cycles: rows %(rows)s. Add a “cycle” column to say when each was made.",
        repeats.sum(),
        rows=rows,
    )
    return frame, [warning]
