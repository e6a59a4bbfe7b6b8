"""Upload, read again, apply, undo. Reading and writing happen in jobs, never in a request."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from django.db import transaction

from planning.accounts.models import User
from planning.audit.services import record
from planning.imports import parts, steps
from planning.imports.kinds import ImportKind, kind_named
from planning.imports.models import Import
from planning.imports.parts import Purpose
from planning.jobs.services import start_job
from planning.portfolios.models import Portfolio
from planning.portfolios.services import check_name
from planning.reading import ReadingOptions
from planning.reading.limits import MEGABYTE, MOST_BYTES
from planning.text import Conflict, Message, Refusal, counted


class OutdatedPreview(Conflict):
    """The portfolio moved on after the file was read."""


@transaction.atomic
def upload(
    *,
    actor: User,
    kind: str,
    file_name: str,
    pieces: Iterable[bytes],
    size: int,
    portfolio: Portfolio | None = None,
    new_portfolio_name: str = "",
    options: Mapping[str, Any] | None = None,
    switches: Collection[str] = (),
    then_apply: bool = False,
) -> Import:
    """Keep a file and start reading it. `then_apply` goes on if nothing needs an answer."""
    if size > MOST_BYTES:
        raise Refusal(
            "%(file)s is larger than %(most)s MB. Split it, or compress it with gzip.",
            on="file",
            file=file_name,
            most=MOST_BYTES // MEGABYTE,
        )
    entry = _draft(actor, kind, file_name, portfolio, new_portfolio_name, options, switches)
    parts.keep(entry, Purpose.FILE, pieces)
    record(actor, "import.upload", entry, Message("Uploaded %(file)s.", file=entry.file_name))
    skip = entry.options.get("skip_bad_rows", False)
    _start_reading(actor, entry, then_apply=then_apply, skip_bad_rows=skip)
    return entry


@transaction.atomic
def read_again(
    *,
    actor: User,
    entry: Import,
    options: Mapping[str, Any],
    switches: Collection[str] | None = None,
    confirm: bool = True,
) -> None:
    """Read the file with these options, unless the preview already stands for them."""
    _take_draft(actor, entry)
    chosen = ReadingOptions.from_json(options).to_json()
    flipped = entry.switches if switches is None else _switches(kind_named(entry.kind), switches)
    is_same = (chosen, flipped) == (entry.options, entry.switches)
    entry.options, entry.switches = chosen, flipped
    entry.columns_confirmed |= confirm
    if is_same and entry.state == Import.State.READY and not is_outdated(entry):
        entry.save()
    else:
        _start_reading(actor, entry)


@transaction.atomic
def redirect_import(
    *, actor: User, entry: Import, portfolio: Portfolio | None, new_name: str = ""
) -> None:
    """Send a file to an existing portfolio in place of a new one, or the other way round."""
    _take_draft(actor, entry)
    if (portfolio is None) == (entry.portfolio is None):
        raise Conflict("This file already has its portfolio.")
    entry.portfolio, entry.new_portfolio_name = portfolio, new_name
    if portfolio:
        entry.options, entry.reading = {"master_data": True}, {}
    entry.columns_confirmed = False
    _start_reading(actor, entry)


@transaction.atomic
def apply_import(
    *, actor: User, entry: Import, version: int, skip_bad_rows: bool = False, name: str = ""
) -> None:
    """Apply the reading numbered `version`. `name` renames the portfolio about to be created."""
    _take_draft(actor, entry)
    if entry.state != Import.State.READY:
        raise Conflict("This file has not been read yet. Answer what it asks first.")
    if version != entry.version:
        raise Conflict("The file was read again since you saw it. Check the new preview.")
    if is_outdated(entry):
        raise OutdatedPreview("The portfolio changed after this preview was made. Check it again.")
    if entry.bad_row_count and not skip_bad_rows:
        message = counted(
            "%(count)s row cannot be read. Mend the file, or choose to import without it.",
            "%(count)s rows cannot be read. Mend the file, or choose to import without them.",
            entry.bad_row_count,
        )
        raise Refusal(message, on="skip_bad_rows")
    if entry.new_portfolio_name:
        entry.new_portfolio_name = name.strip() or entry.new_portfolio_name
        check_name(entry.new_portfolio_name)
    _start(actor, entry, "import.apply", Message("Importing %(file)s", file=entry.file_name))


@transaction.atomic
def undo_import(*, actor: User, entry: Import) -> None:
    _take(actor, entry)
    steps.check_undoable(entry)
    _start(
        actor, entry, "import.undo", Message("Undoing the import of %(file)s", file=entry.file_name)
    )


@transaction.atomic
def discard_import(*, actor: User, entry: Import) -> None:
    _take_draft(actor, entry)
    record(actor, "import.discard", entry, Message("Discarded %(file)s.", file=entry.file_name))
    entry.delete()


def is_outdated(entry: Import) -> bool:
    seen = entry.reading.get("history_stamp")
    return entry.portfolio is not None and seen != str(entry.portfolio.history_stamp)


def _draft(
    actor: User,
    kind_name: str,
    file_name: str,
    portfolio: Portfolio | None,
    new_name: str,
    options: Mapping[str, Any] | None,
    switches: Collection[str],
) -> Import:
    kind = kind_named(kind_name)
    actor.require(*kind.roles)
    creates = kind.creates_portfolio and portfolio is None
    if creates:
        check_name(new_name.strip())
    elif kind.needs_portfolio and portfolio is None:
        raise Refusal("Choose the portfolio that this file belongs to.", on="portfolio")
    return Import.objects.create(
        kind=kind.name,
        portfolio=portfolio if kind.needs_portfolio else None,
        new_portfolio_name=new_name.strip() if creates else "",
        file_name=file_name[-255:],
        author=actor,
        options=ReadingOptions.from_json(options).to_json(),
        switches=_switches(kind, switches),
    )


def _switches(kind: ImportKind, names: Collection[str]) -> list[str]:
    if unknown := sorted(set(names) - kind.switches.keys()):
        raise Refusal("This kind of file has no choice “%(name)s”.", on="switches", name=unknown[0])
    return sorted(set(names))


def _take(actor: User, entry: Import) -> None:
    actor.require(*kind_named(entry.kind).roles)
    # Asked before locking too, so that a second click does not wait for the job's lock.
    if not entry.is_busy:
        try:
            entry.refresh_from_db(from_queryset=Import.objects.select_for_update(no_key=True))
        except Import.DoesNotExist:
            raise Conflict("This import was discarded.") from None
    if entry.is_busy:
        raise Conflict("This file is being worked on. Wait for that to end.")


def _take_draft(actor: User, entry: Import) -> None:
    _take(actor, entry)
    if not entry.is_draft:
        raise Conflict("This file has already been imported.")


def _start_reading(actor: User, entry: Import, **arguments: bool) -> None:
    entry.state = Import.State.UPLOADED
    title = Message("Reading %(file)s", file=entry.file_name)
    _start(actor, entry, "import.read", title, **arguments)


def _start(actor: User, entry: Import, step: str, title: Message, **arguments: bool) -> None:
    entry.job = start_job(
        step,
        title,
        actor=actor,
        arguments={"import": entry.pk, **arguments},
        next_path=entry.get_absolute_url(),
    )
    entry.save()
