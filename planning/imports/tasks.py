from datetime import timedelta

from django.utils import timezone

from planning.accounts.models import User
from planning.imports import parts, steps
from planning.imports.kinds import kind_named
from planning.imports.models import DRAFT_STATES, Import
from planning.imports.parts import Purpose
from planning.imports.saved_mappings import examine_as_before
from planning.imports.staging import examine, stage_as_previewed
from planning.jobs.models import Job
from planning.jobs.registry import job_handler, periodic
from planning.jobs.services import completing, report_progress
from planning.text import Conflict, Message

DRAFTS_KEPT = timedelta(days=14)


def _entry_of(job: Job, *, lock: bool = False) -> Import:
    entries = Import.objects.select_for_update(no_key=True) if lock else Import.objects
    entry = entries.filter(pk=job.arguments["import"], job=job).first()
    if entry is None:
        raise Conflict("This import has moved on, or was discarded.")
    return entry


def _actor_of(job: Job, entry: Import) -> User:
    actor = job.actor or entry.author
    actor.require(*kind_named(entry.kind).roles)
    return actor


def _check_current(job: Job) -> None:
    _entry_of(job, lock=True)


@job_handler("import.read", on_retry=_check_current)
def read(job: Job) -> None:
    entry = _entry_of(job)
    actor = _actor_of(job, entry)
    report_progress(job, 0.2, Message("Reading the rows"))
    is_unsaid = not entry.reading and not entry.options.keys() - {"skip_bad_rows", "master_data"}
    content = parts.fetch(entry, Purpose.FILE)
    examined = (examine_as_before if is_unsaid else examine)(actor, entry, content)
    is_clear = job.arguments.get("skip_bad_rows") or not examined.reading.get("bad_row_count")
    staged = examined.staged if job.arguments.get("then_apply") and is_clear else None
    report_progress(job, 0.6, Message("Saving"))
    with completing(job):
        _check_current(job)
        steps.save_reading(entry, examined)
        if staged:
            steps.write(entry, staged)


@job_handler("import.apply", on_retry=_check_current)
def apply(job: Job) -> None:
    entry = _entry_of(job)
    report_progress(job, 0.1, Message("Reading the rows"))
    staged = stage_as_previewed(_actor_of(job, entry), entry, parts.fetch(entry, Purpose.FILE))
    report_progress(job, 0.4, Message("Saving"))
    with completing(job):
        _check_current(job)
        steps.write(entry, staged)


@job_handler("import.undo", on_retry=_check_current)
def undo(job: Job) -> None:
    report_progress(job, 0.2, Message("Putting back what was there"))
    with completing(job):
        entry = _entry_of(job, lock=True)
        steps.unwrite(_actor_of(job, entry), entry)


@periodic(timedelta(hours=12))
def discard_forgotten_uploads() -> None:
    old = Import.objects.filter(state__in=DRAFT_STATES, created_at__lt=timezone.now() - DRAFTS_KEPT)
    old.exclude(job__state__in=Job.ACTIVE).delete()
