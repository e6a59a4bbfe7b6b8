"""The choices that the worksheet's toolbar offers."""

from itertools import zip_longest
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from adjustments.worksheet.address import EVERY_ROW
from adjustments.worksheet.columns import grouping_of, groupings, years_of
from adjustments.worksheet.lines import LINES, offered_lines
from adjustments.worksheet.markup import MARKS
from adjustments.worksheet.rows import levels_for, levels_of
from adjustments.worksheet.table import Table
from planning.portfolios.models import GRAIN_CHOICES
from planning.web.dates import format_bucket


def controls_of(table: Table) -> dict[str, Any]:
    sheet, view, selection = table.sheet, table.view, table.selection
    levels, order, names = (
        levels_of(sheet.index),
        levels_for(sheet.index, view),
        dict(GRAIN_CHOICES),
    )
    marks = [*sheet.saved.marks, *(["commented"] if "consensus" in sheet.lines else [])]
    return {
        "levels": levels,
        "order": [level for level, _unused in zip_longest(order, levels)],
        "order_label": " › ".join(levels[level] for level in order),
        "sorts": {"": _("By name"), "size": _("Largest first"), "change": _("Most changed first")},
        "measures": selection.measures,
        "measure": selection.measure,
        "groupings": {one.value: names[one] for one in groupings(sheet.portfolio.grain)},
        "grouping": grouping_of(sheet, view).value,
        "years": {year: format_bucket(bucket) for year, bucket in years_of(sheet).items()},
        "lines": [(name, LINES[name], name in table.lines) for name in offered_lines(sheet)],
        "is_detailed": EVERY_ROW in (view.detailed or ()),
        "groups": _groups(table),
        "marks": {name: label for name, label in MARKS.items() if name in marks},
    }


def _groups(table: Table) -> list[dict[str, Any]]:
    """For each tree, the groups that hold any series of the reader's."""
    sheet, found = table.sheet, []
    for tree in sheet.index.trees.values():
        own = np.flatnonzero(np.bincount(tree.group_ids[sheet.visible])).tolist()
        used = {group for one in own for group in tree.path(one)}
        paths = [(path, pk) for pk, path in tree.group_paths.items() if pk in used]
        if len(paths) > 1:
            chosen = getattr(table.view.scope, tree.dimension.group)
            found.append({"dimension": tree.dimension, "paths": sorted(paths), "chosen": chosen})
    return found
