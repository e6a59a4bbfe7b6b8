"""The names, trees, units and prices that a sales file brings along."""

from typing import Any

import pandas as pd

from planning.accounts.models import User
from planning.history.writing import Sales
from planning.imports.kinds import Staged
from planning.imports.master_data import describe
from planning.imports.previews import Preview
from planning.imports.sales_preview import NEW_MEMBERS
from planning.masterdata.records import REGISTERS, Record, as_json
from planning.masterdata.revisions import Revision, reverse
from planning.masterdata.rules import PRICE_CEILING
from planning.reading import UNNAMED

KEEP = "keep_master_data"
_LONGEST_NAME, _LONGEST_UNIT = 200, 20


def revisions_of(staged: Staged, sales: Sales, added: dict[str, set[str]]) -> list[Revision]:
    """`added` holds, for each dimension, the stored codes that count as this file's own."""
    revisions = []
    for dimension, details in staged.table.members.items():
        revision = Revision.of(REGISTERS[dimension])
        revision.unannounced = added.get(dimension, set())
        codes = set(sales.codes(dimension)) - {UNNAMED}
        if KEEP in staged.switches:
            codes -= revision.stored.keys() - revision.unannounced
        given = details[details.index.isin(codes)].to_dict("index")
        paths = {
            code: tuple(name[:_LONGEST_NAME] for name in dict.fromkeys(row["group"]))
            for code, row in given.items()
            if isinstance(row.get("group"), tuple)
        }
        place = revision.placer(paths, from_top=True)
        heirs = {record.get("successor") for record in revision.stored.values()}
        for code, row in given.items():
            values = _details(row, revision.stored.get(code, {}), is_heir=code in heirs)
            if code in paths:
                values[revision.register.group_field] = place(code)
            revision.set(code, values)
        revision.check_trees()
        revisions.append(revision)
    return [revision for revision in revisions if not revision.is_empty]


def _details(row: dict[str, Any], stored: Record, *, is_heir: bool) -> Record:
    """A unit or a list price is only filled in: what was stored is worth more than one sale's."""
    given = {name: value for name, value in row.items() if name != "group" and pd.notna(value)}
    values: Record = {"name": given["name"][:_LONGEST_NAME]} if "name" in given else {}
    has_unit = stored.get("unit") or stored.get("successor") or is_heir
    if "unit" in given and len(given["unit"]) <= _LONGEST_UNIT and not has_unit:
        values["unit"] = given["unit"]
    if given.get("price", PRICE_CEILING) < PRICE_CEILING and stored.get("price") is None:
        values["price"] = as_json(float(given["price"]))
    return values


def preview_members(preview: Preview, staged: Staged, sales: Sales) -> None:
    revisions = revisions_of(staged, sales, {})
    for revision in revisions:
        title = NEW_MEMBERS[revision.register.key]
        newcomers = next((names for one, names in preview.lists if one == title), [])
        names = {code: record["name"] for code, record in revision.records.items()}
        newcomers[:] = [f"{code} {names.get(code) or ''}".strip() for code in newcomers]
        describe(preview, staged.actor, revision)
    if not any(revision.changes or revision.moves for revision in revisions):
        preview.idle_switches.append(KEEP)


def write_members(staged: Staged, sales: Sales, written: dict[str, Any]) -> dict[str, Any]:
    """Call after `write_sales`, with what it returned. Gives what `take_back_members` needs."""
    added = {}
    for dimension in staged.table.members:
        ids = set(written.get(f"new_{dimension}s", ()))
        members = REGISTERS[dimension].model.objects.values_list("pk", "code")
        added[dimension] = {code for pk, code in members if pk in ids} if ids else set()
    kept = {one.register.key: one.save(staged.actor) for one in revisions_of(staged, sales, added)}
    staged.portfolio.refresh_from_db(fields=["index_stamp"])
    return kept


def take_back_members(actor: User, kept: dict[str, Any]) -> None:
    for dimension, own in kept.items():
        reverse(actor, REGISTERS[dimension], own)
