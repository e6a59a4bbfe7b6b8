"""Corrects single periods and undoes corrections. The actual is never touched."""

from collections.abc import Collection, Sequence

import numpy as np
from django.db import transaction

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.cleaning.models import Cause, Treatment
from planning.cleaning.outlier_scan import in_batches, survey
from planning.cleaning.selectors import corrections_of, rule_of
from planning.history.models import Correction
from planning.portfolios.changes import history_changed
from planning.portfolios.models import Portfolio, Series
from planning.text import Conflict, Message, Refusal, counted

_LARGEST = 1e15
_LONGEST_REASON = 2000
_MOST_AUDITED = 1000


def lock_for_cleaning(actor: User, portfolio: Portfolio) -> None:
    actor.require(Role.PLANNER)
    portfolio.lock()


def checked_reason(reason: str, on: str = "reason", longest: int = _LONGEST_REASON) -> str:
    if not reason.strip():
        raise Refusal("Say why, for whoever reads this history later.", on=on)
    if len(reason) > longest:
        raise Refusal("Use at most %(most)s characters.", on=on, most=longest)
    return reason.strip()


def check_treatment(treatment: str, allowed: Collection[str]) -> None:
    if treatment not in allowed:
        raise Refusal("This treatment cannot be used here.", on="treatment")


def new_correction(value: float, treatment: str, **facts: object) -> Correction:
    """A treatment that has no value to give leaves the period out, and is recorded as that."""
    if np.isnan(value):
        return Correction(quantity=None, treatment=Treatment.LEAVE_OUT, **facts)
    return Correction(quantity=round(float(value), 4), treatment=treatment, **facts)


@transaction.atomic
def correct(
    *,
    actor: User,
    series: Series,
    period: int,
    treatment: str,
    reason: str,
    quantity: float | None = None,
    replaces: int | None = None,
) -> Correction:
    """`replaces` is the id of the correction that the author saw in this period, if any."""
    portfolio = series.portfolio
    lock_for_cleaning(actor, portfolio)
    check_treatment(treatment, Treatment.values)
    reason = checked_reason(reason)
    seen = survey(portfolio, rule_of(portfolio), np.array([series.pk]))
    at = seen.cells(np.array([series.pk]), np.array([period]))
    if period not in seen.actuals.periods:
        raise Refusal("This series has no history in that period.", on="period")
    value = _typed(quantity) if treatment == Treatment.TYPED else seen.propose(treatment, at)[0]
    if treatment != Treatment.TYPED and quantity is not None:
        raise Refusal("Choose “A typed value”, or leave the value empty.", on="quantity")
    if np.isnan(value) and treatment != Treatment.LEAVE_OUT:
        raise Refusal("There is too little history for this treatment.", on="treatment")
    _make_way(series, period, replaces)
    cause = Cause.OUTLIER if seen.limits.outlying[at][0] else Cause.OTHER
    correction = new_correction(
        value, treatment, series=series, period=period, cause=cause, reason=reason, author=actor
    )
    correction.save()
    summary = Message(
        "Corrected %(series)s for %(day)s: %(reason)s",
        series=str(series),
        day=portfolio.grain.start_of(period),
        reason=reason,
    )
    record(actor, "correction.made", series, summary, details=audit_details([correction]))
    history_changed(portfolio, actuals=False)
    return correction


def _typed(quantity: float | None) -> float:
    if quantity is None or not 0 <= quantity < _LARGEST:
        raise Refusal("Type a value of zero or more.", on="quantity")
    return quantity


def _make_way(series: Series, period: int, replaces: int | None) -> None:
    current = series.corrections.filter(period=period).first()
    if current is None:
        return
    if event := current.events.first():
        raise Refusal(
            "This period belongs to “%(event)s”. Undo that first.", on="period", event=event.name
        )
    if current.pk != replaces:
        raise Conflict(
            "%(author)s has already corrected this period (%(value)s: %(reason)s). "
            "Save again to replace that with yours.",
            author=str(current.author),
            value=Message("left out") if current.quantity is None else current.quantity,
            reason=current.reason,
        )
    current.delete()


@transaction.atomic
def undo_corrections(*, actor: User, portfolio: Portfolio, correction_ids: Sequence[int]) -> int:
    lock_for_cleaning(actor, portfolio)
    undone: list[Correction] = []
    for ids in in_batches(np.array(correction_ids, dtype=np.int64)):
        chosen = corrections_of(portfolio).filter(pk__in=ids.tolist())
        if marked := chosen.filter(events__isnull=False).first():
            raise Refusal(
                "This period belongs to “%(event)s”. Undo that first.", event=marked.reason
            )
        undone += chosen
        chosen.delete()
    if not undone:
        raise Conflict("No such correction is left to undo.")
    summary = counted("Undid %(count)s correction.", "Undid %(count)s corrections.", len(undone))
    record(actor, "correction.undone", portfolio, summary, details=audit_details(undone))
    history_changed(portfolio, actuals=False)
    return len(undone)


def audit_details(corrections: Sequence[Correction]) -> dict[str, object]:
    """An undone correction lives on only in the audit trail."""
    facts = ("series_id", "period", "quantity", "treatment", "reason", "author_id")
    listed = corrections[:_MOST_AUDITED]
    return {"corrections": [{fact: getattr(one, fact) for fact in facts} for one in listed]}
