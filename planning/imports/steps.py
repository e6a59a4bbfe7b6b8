"""The writes of an import's three steps. Each runs inside its caller's transaction."""

from dataclasses import replace

from planning.accounts.models import User
from planning.audit.services import record
from planning.imports import parts
from planning.imports.kinds import MASTER_DATA, Staged, kind_named
from planning.imports.models import Import
from planning.imports.parts import Purpose
from planning.imports.recording import note_applied
from planning.imports.staging import Examined
from planning.portfolios.locks import lock_all_portfolios
from planning.portfolios.models import Portfolio
from planning.portfolios.services import create_portfolio
from planning.text import Conflict, Message


def save_reading(entry: Import, examined: Examined) -> None:
    entry.options, entry.reading = examined.options, examined.reading
    entry.preview = examined.preview
    entry.state = Import.State.READY if examined.preview else Import.State.BLOCKED
    entry.version += 1
    entry.save()
    parts.keep(entry, Purpose.BAD_ROWS, [examined.bad_rows])


def write(entry: Import, staged: Staged) -> None:
    kind, grain = kind_named(entry.kind), staged.portfolio.grain
    if kind.changes_master_data(staged):
        lock_all_portfolios()
    if kind.needs_portfolio and entry.portfolio is None:
        name = entry.new_portfolio_name
        entry.portfolio = create_portfolio(actor=staged.actor, name=name, grain=grain)
    portfolio = _locked(entry)
    if kind.needs_portfolio and portfolio.grain != grain:
        raise Conflict("The portfolio's grain changed while the file was being read.")
    applied = kind.apply(replace(staged, portfolio=portfolio))
    note_applied(staged.actor, entry, applied)
    parts.drop(entry, Purpose.FILE)


def unwrite(actor: User, entry: Import) -> None:
    check_undoable(entry)
    kept = parts.kept_for_undo(entry)
    if entry.portfolio is None or MASTER_DATA in kept:
        lock_all_portfolios()
    portfolio = _locked(entry)
    check_undoable(entry)
    kind_named(entry.kind).undo(actor, portfolio, kept)
    entry.state = Import.State.UNDONE
    entry.save(update_fields=["state"])
    parts.drop(entry, Purpose.UNDO)
    record(
        actor, "import.undo", entry, Message("Undid the import of %(file)s.", file=entry.file_name)
    )


def later_import(entry: Import) -> Import | None:
    """The import that has to be undone before this one can be."""
    alike = Import.objects.filter(kind=entry.kind, portfolio=entry.portfolio)
    latest = alike.filter(state=Import.State.APPLIED).order_by("applied_at", "pk").last()
    return None if latest == entry else latest


def check_undoable(entry: Import) -> None:
    if entry.state != Import.State.APPLIED:
        raise Conflict("This import has nothing to undo.")
    if not entry.keeps_undo:
        raise Conflict("This import is too old to be undone.")
    if later := later_import(entry):
        raise Conflict("Undo the later import of %(file)s first.", file=later.file_name)


def _locked(entry: Import) -> Portfolio:
    if entry.portfolio is None:
        return Portfolio()
    entry.portfolio.lock()
    return entry.portfolio
