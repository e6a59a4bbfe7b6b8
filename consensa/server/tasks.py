"""Prunes what would otherwise grow for ever. Sales, plans and the audit trail are never pruned."""

from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone

from adjustments.feedback.models import ScoredFile
from planning.catalogue.bulk import delete_unused
from planning.imports.models import ImportPart
from planning.inbox.models import Notice
from planning.jobs.models import Job
from planning.jobs.registry import periodic

DAILY = timedelta(days=1)
PARTS_KEPT = timedelta(days=7)


@periodic(DAILY)
def forget_expired_sessions() -> None:
    SessionStore.clear_expired()


@periodic(DAILY)
def prune_notices() -> None:
    Notice.objects.filter(created_at__lt=_cutoff()).delete()


@periodic(DAILY)
def prune_jobs() -> None:
    """A job stays for as long as a run or an import shows its outcome."""
    Job.objects.filter(parent__finished_at__lt=timezone.now() - PARTS_KEPT).delete()
    ended = Job.objects.filter(parent=None, finished_at__lt=_cutoff(), owes_stop_hook=False)
    delete_unused(Job, list(ended.values_list("pk", flat=True)))


@periodic(DAILY)
def prune_uploads() -> None:
    """An import keeps its summary, but no longer the figures that would undo it."""
    ImportPart.objects.filter(
        purpose=ImportPart.Purpose.UNDO, owner__applied_at__lt=_cutoff()
    ).delete()
    unscored = ScoredFile.objects.filter(report__isnull=True, uploaded_at__lt=_cutoff())
    unscored.exclude(job__state__in=Job.ACTIVE).defer("content").delete()


def _cutoff() -> datetime:
    return timezone.now() - timedelta(days=settings.KEEP_DAYS)
