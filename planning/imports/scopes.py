"""The scope that each row of a file names, by members' codes and groups' names."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from planning.catalogue.dimensions import DIMENSIONS, LEVELS
from planning.catalogue.scope import Scope
from planning.imports.rejections import rejecting
from planning.portfolios.checks import check_scope
from planning.portfolios.index import SeriesIndex, index_of
from planning.portfolios.models import Portfolio
from planning.reading import Field, Table
from planning.text import Message, Refusal

SCOPE_FIELDS = tuple(Field(level, "text", required=False) for level in LEVELS)
_UNKNOWN = Message("This portfolio has none of this code or name.")


def with_scopes(table: Table, index: SeriesIndex, figure: str, *, one_unit: bool) -> Table:
    """Adds the column "scope", and rejects the rows that name none. A blank stands for all.

    A fault of the scope as a whole is listed under the field `figure`.
    """
    names = list(table.frame.reindex(columns=LEVELS, fill_value="").itertuples(False, None))
    known: dict[str, dict[str, int]] = defaultdict(dict)
    for name, tree in index.trees.items():
        known[name] = tree.ids_by_code
        known[tree.dimension.group] = {one: pk for pk, one in tree.group_names.items()}
    scopes: dict[tuple[str, ...], Scope | int] = {}
    faults: dict[tuple[str, Message], int] = {}
    for named in set(names):
        try:
            scopes[named] = _scope(dict(zip(LEVELS, named, strict=True)), known, index, one_unit)
        except Refusal as refusal:
            fault = refusal.field or figure, refusal.message
            scopes[named] = faults.setdefault(fault, len(faults))
    column = pd.Series([scopes[named] for named in names], table.frame.index, dtype=object)
    table = replace(table, frame=table.frame.assign(scope=column))
    for (field, cause), number in faults.items():
        table = rejecting(table, table.frame["scope"] == number, field, cause)
    return table


def scope_header(portfolio: Portfolio | None) -> list[str]:
    dimensions = (portfolio or Portfolio()).dimensions
    return [level for one in dimensions for level in (one.group, one.name)]


def product_rows(portfolio: Portfolio) -> Iterator[list[Any]]:
    """For a template: the cells under `scope_header` that name each product."""
    blanks = [None] * (len(scope_header(portfolio)) - 2)
    for code in sorted(index_of(portfolio).products.leaf_codes.values()):
        yield [None, code, *blanks]


def _scope(
    given: dict[str, str], known: dict[str, dict[str, int]], index: SeriesIndex, one_unit: bool
) -> Scope:
    ids = {}
    for level in (one.name if given[one.name] else one.group for one in DIMENSIONS):
        if given[level] and given[level] not in known[level]:
            raise Refusal(_UNKNOWN, on=level)
        ids[level] = known[level].get(given[level]) if given[level] else None
    scope = Scope(**ids)
    if index.row_of(scope) is None:
        check_scope(index, scope, one_unit=one_unit)
    return scope
