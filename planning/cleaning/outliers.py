"""Searches a portfolio for outliers, and accepts or dismisses what was found."""

from collections.abc import Callable, Sequence

import numpy as np
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from planning.accounts.models import User
from planning.audit.services import record
from planning.cleaning.corrections import (
    audit_details,
    check_treatment,
    checked_reason,
    lock_for_cleaning,
    new_correction,
)
from planning.cleaning.models import Cause, Outlier, OutlierRule, Treatment
from planning.cleaning.outlier_scan import Survey, in_batches, survey
from planning.cleaning.selectors import rule_of, uncorrected_outliers
from planning.edits import refuse_stale
from planning.history.models import Correction
from planning.jobs.models import Job
from planning.jobs.services import start_job
from planning.portfolios.changes import history_changed
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.text import Conflict, Message, Refusal, counted

SEARCH_JOB = "cleaning.search"
BULK_TREATMENTS = [treatment for treatment in Treatment if treatment != Treatment.TYPED]
_MEASURES = ("actual", "expected", "lower", "upper", "deviations")


@transaction.atomic
def set_rule(
    *, actor: User, portfolio: Portfolio, deviations: float, modelled: bool, version: int
) -> OutlierRule:
    lock_for_cleaning(actor, portfolio)
    rule = rule_of(portfolio)
    if not 1 <= deviations <= 10:
        raise Refusal("Choose between 1 and 10 standard deviations.", on="deviations")
    if (deviations, modelled) == (rule.deviations, rule.modelled):
        return rule
    refuse_stale(rule, version, {"deviations": deviations, "modelled": modelled})
    rule.deviations, rule.modelled, rule.version = deviations, modelled, version + 1
    rule.save()
    summary = Message("Set the outlier limit to %(limit)s standard deviations.", limit=deviations)
    record(actor, "outliers.rule_set", portfolio, summary, details={"modelled": modelled})
    queue_search(portfolio, actor)
    return rule


def queue_search(portfolio: Portfolio, actor: User | None = None) -> Job:
    """A search that has not started yet will see this change too."""
    return searches_of(portfolio).filter(state=Job.State.QUEUED).first() or start_job(
        SEARCH_JOB,
        Message("Looking for outliers in %(portfolio)s", portfolio=portfolio.name),
        actor=actor,
        arguments={"portfolio": portfolio.pk},
        next_path=reverse("cleaning:outliers", args=[portfolio.pk]),
    )


def searches_of(portfolio: Portfolio) -> QuerySet[Job]:
    return Job.objects.filter(kind=SEARCH_JOB, arguments__portfolio=portfolio.pk)


def search(portfolio: Portfolio, progress: Callable[[float], None] = lambda _: None) -> None:
    """Brings the findings up to date, a batch at a time so that planners are not held up."""
    with transaction.atomic():
        portfolio.lock()
        series_ids = index_of(portfolio).series_ids
    for ids in in_batches(series_ids):
        with transaction.atomic():
            portfolio.lock()
            _store(survey(portfolio, rule_of(portfolio), ids))
        progress(float(np.searchsorted(series_ids, ids[-1]) + 1) / len(series_ids))
    OutlierRule.objects.update_or_create(
        portfolio=portfolio, defaults={"searched_at": timezone.now()}
    )


def _store(seen: Survey) -> None:
    """A finding that still stands keeps its id, and stays kept unless its actual changed."""
    actuals, limits = seen.actuals, seen.limits
    earlier = Outlier.objects.filter(series__in=actuals.series_ids.tolist())
    known = {
        (series_id, period): (pk, actual if kept else None)
        for pk, series_id, period, actual, kept in earlier.values_list(
            "pk", "series", "period", "actual", "kept"
        )
    }
    parts = (actuals.values, limits.expected, limits.lower, limits.upper, limits.deviations)
    found = []
    for row, column in zip(*np.nonzero(limits.outlying), strict=True):
        series_id, period = int(actuals.series_ids[row]), actuals.first_period + int(column)
        pk, kept_actual = known.get((series_id, period), (None, None))
        measures = {name: float(p[row, column]) for name, p in zip(_MEASURES, parts, strict=True)}
        kept = kept_actual == measures["actual"]
        found.append(Outlier(pk=pk, series_id=series_id, period=period, kept=kept, **measures))
    earlier.delete()
    Outlier.objects.bulk_create(found)


@transaction.atomic
def accept_outliers(
    *, actor: User, portfolio: Portfolio, outlier_ids: Sequence[int], treatment: str, reason: str
) -> int:
    """Corrects those that nobody has corrected meanwhile, and says how many that was."""
    lock_for_cleaning(actor, portfolio)
    check_treatment(treatment, BULK_TREATMENTS)
    facts = {"cause": Cause.OUTLIER, "reason": checked_reason(reason), "author": actor}
    waiting = uncorrected_outliers(portfolio).filter(period__lte=portfolio.last_period or 0)
    cells = np.array(
        [
            cell
            for ids in in_batches(np.unique(np.array(outlier_ids, dtype=np.int64)))
            for cell in waiting.filter(pk__in=ids.tolist()).values_list("series", "period")
        ]
    )
    if not len(cells):
        raise Conflict("None of these outliers is waiting any more.")
    made, rule = [], rule_of(portfolio)
    for ids in in_batches(np.unique(cells[:, 0])):
        seen = survey(portfolio, rule, ids)
        own = cells[np.isin(cells[:, 0], ids) & (cells[:, 1] >= seen.actuals.first_period)]
        values = seen.propose(treatment, seen.cells(own[:, 0], own[:, 1]))
        made += [
            new_correction(value, treatment, series_id=series_id, period=period, **facts)
            for (series_id, period), value in zip(own.tolist(), values, strict=True)
        ]
    Correction.objects.bulk_create(made, batch_size=2000)
    summary = counted("Corrected %(count)s outlier.", "Corrected %(count)s outliers.", len(made))
    record(actor, "outliers.accepted", portfolio, summary, details=audit_details(made))
    history_changed(portfolio, actuals=False)
    return len(made)


@transaction.atomic
def keep_outliers(*, actor: User, portfolio: Portfolio, outlier_ids: Sequence[int]) -> int:
    """Takes them off the waiting list as real demand. They can still be corrected later."""
    lock_for_cleaning(actor, portfolio)
    waiting = uncorrected_outliers(portfolio).filter(kept=False)
    count = sum(
        waiting.filter(pk__in=ids.tolist()).order_by().update(kept=True)
        for ids in in_batches(np.array(outlier_ids, dtype=np.int64))
    )
    if not count:
        raise Conflict("None of these outliers is waiting any more.")
    summary = counted("Kept %(count)s outlier as sold.", "Kept %(count)s outliers as sold.", count)
    record(actor, "outliers.kept", portfolio, summary)
    return count
