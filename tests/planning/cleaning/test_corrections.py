import numpy as np
import pytest
from django.core.exceptions import PermissionDenied

from planning.audit.models import AuditEntry
from planning.cleaning import bulk
from planning.cleaning.corrections import correct, undo_corrections
from planning.cleaning.outliers import accept_outliers, keep_outliers, search, set_rule
from planning.cleaning.selectors import uncorrected_outliers
from planning.history.models import Correction
from planning.history.selectors import load_history
from planning.text import Conflict, Refusal
from tests.support.imports import add_sales


def cola(shop, cleaned=False):
    return load_history(shop, np.array([shop.cola.pk]), cleaned=cleaned).values[0]


def waiting(shop):
    return list(uncorrected_outliers(shop).filter(kept=False))


def accept(planner, shop, treatment="fit"):
    ids = [outlier.pk for outlier in waiting(shop)]
    return bulk.accept_or_queue(
        actor=planner, portfolio=shop, outlier_ids=ids, treatment=treatment, reason="Bulk order"
    )


def typed(actor, shop, **changes):
    asked = {"period": shop.spike, "treatment": "typed", "quantity": 90, "reason": "Typo"}
    return correct(actor=actor, series=shop.cola, **asked | changes)


def test_the_search_finds_the_spike(shop):
    assert [(one.series, one.period) for one in waiting(shop)] == [(shop.cola, shop.spike)]


@pytest.mark.parametrize("treatment", ["fit", "cap", "neighbours", "season", "leave-out"])
def test_each_treatment_changes_what_the_engine_sees_and_not_the_actual(shop, planner, treatment):
    sold, (outlier,) = cola(shop), waiting(shop)
    assert accept(planner, shop, treatment) == 1
    wanted = {
        "fit": outlier.expected,
        "cap": outlier.upper,
        "neighbours": sold[[-22, -20]].mean(),
        "season": sold[[-45, -33, -9]].mean(),
        "leave-out": np.nan,
    }
    assert cola(shop, cleaned=True)[-21] == pytest.approx(wanted[treatment], abs=1e-3, nan_ok=True)
    assert cola(shop).tolist() == sold.tolist()
    search(shop)
    assert waiting(shop) == []


def test_undoing_brings_back_the_actual_and_the_outlier_and_leaves_a_trace(shop, planner):
    correction = typed(planner, shop)
    assert (correction.author, correction.cause, cola(shop, True)[-21]) == (planner, "outlier", 90)
    undo_corrections(actor=planner, portfolio=shop, correction_ids=[correction.pk])
    assert (cola(shop, True).tolist(), len(waiting(shop))) == (cola(shop).tolist(), 1)
    trace = AuditEntry.objects.get(action="correction.undone")
    assert trace.details["corrections"][0]["reason"] == "Typo"


def test_a_correction_that_the_author_has_not_seen_is_not_overwritten(shop, planner):
    first, (outlier,) = typed(planner, shop), shop.cola.outliers.all()
    with pytest.raises(Conflict, match="90: Typo"):
        typed(planner, shop, quantity=80)
    with pytest.raises(Conflict):
        accept_outliers(
            actor=planner, portfolio=shop, outlier_ids=[outlier.pk], treatment="cap", reason="x"
        )
    typed(planner, shop, quantity=80, replaces=first.pk)
    assert Correction.objects.get().quantity == 80


@pytest.mark.parametrize(
    "changes",
    [
        {"reason": " "},
        {"quantity": -1},
        {"quantity": np.nan},
        {"quantity": None},
        {"period": 0},
        {"treatment": "guess"},
    ],
)
def test_a_bad_correction_is_refused_on_its_field(shop, planner, changes):
    with pytest.raises(Refusal) as refused:
        typed(planner, shop, **changes)
    assert [refused.value.field] == list(changes)
    assert not Correction.objects.exists()


def test_only_planners_correct(shop, approver):
    with pytest.raises(PermissionDenied):
        typed(approver, shop)


def test_a_kept_outlier_stays_kept_until_its_actual_changes(shop, planner, run_jobs):
    keep_outliers(actor=planner, portfolio=shop, outlier_ids=[waiting(shop)[0].pk])
    search(shop)
    assert waiting(shop) == []
    add_sales(planner, shop, {("cola", "harbour"): [900]}, shop.spike)
    run_jobs()
    assert 900 in [outlier.actual for outlier in waiting(shop)]


def test_a_tighter_limit_finds_more_and_a_stale_change_is_refused(shop, planner, run_jobs):
    set_rule(actor=planner, portfolio=shop, deviations=1.5, modelled=True, version=0)
    run_jobs()
    assert len(waiting(shop)) > 3
    with pytest.raises(Conflict, match=r"1\.5"):
        set_rule(actor=planner, portfolio=shop, deviations=4, modelled=True, version=0)


def test_many_outliers_are_corrected_by_a_job(shop, planner, run_jobs, monkeypatch):
    monkeypatch.setattr(bulk, "MOST_AT_ONCE", 0)
    accept(planner, shop)
    assert not Correction.objects.exists()
    run_jobs()
    assert Correction.objects.get().author == planner
