from decimal import Decimal

import numpy as np
import pytest
from django.core.exceptions import PermissionDenied

from adjustments.meeting.decisions import accept_the_rest, decide, effect_of, undo_decision
from adjustments.meeting.proposals import Proposal
from planning.audit.models import AuditEntry
from planning.catalogue.models import Family, Product
from planning.catalogue.scope import Scope
from planning.text import Conflict, Refusal
from tests.support.judgment import make_cycle, scope_of
from tests.support.meeting import approved, decided, edit_products, meeting_cycle, meeting_state_now

CONSENSUS = [120, 240, 360, 480, 600, 720]


def plan(cycle):
    return meeting_state_now(cycle).draft.plan[:, 0].tolist()


def cola():
    return scope_of(product="cola", site="harbour")


@pytest.mark.parametrize(
    ("kind", "value", "expected"),
    [
        ("consensus", None, [120, 240]),
        ("baseline", None, [100, 200]),
        ("pessimistic", None, [115, 230]),
        ("optimistic", None, [125, 250]),
        ("number", 100, [33, 67]),
        ("percent", -50, [60, 120]),
    ],
)
def test_a_decision_moves_its_scope_and_periods_only(cycle, approver, kind, value, expected):
    decided(approver, cycle, kind, value, scope=scope_of(product="cola"))
    assert plan(cycle) == expected + CONSENSUS[2:]
    assert meeting_state_now(cycle).draft.plan[:, 1].tolist() == [100, 200, 300, 400, 500, 600]


def test_the_effect_shown_is_the_effect_saved(cycle, approver):
    decided(approver, cycle, "lock", scope=cola())
    drinks = scope_of(family="Drinks")
    effect = effect_of(
        meeting_state_now(cycle), Proposal("number", drinks, cycle.periods[:1], 1001)
    )
    assert (effect.changed, effect.left_alone, plan(cycle)) == (3, 1, CONSENSUS)
    decided(approver, cycle, "number", 1001, scope=drinks)
    assert plan(cycle) == effect.after.plan[:, 0].tolist() == [120, 196, 294, 391, 600, 720]


def test_a_zero_forecast_is_split_by_last_years_sales(planner, approver, portfolio):
    cycle = meeting_cycle(planner, portfolio, (), baseline=0)
    decided(approver, cycle, "number", 2100)
    assert sum(plan(cycle)) == 2100
    assert plan(cycle) == pytest.approx([100, 200, 300, 400, 500, 600], rel=0.06)


@pytest.mark.parametrize(
    ("kind", "value", "terms", "cause"),
    [
        ("number", 5, {"reason": "  "}, "Give the reason"),
        ("number", None, {}, "needs a number"),
        ("number", float("nan"), {}, "needs a number"),
        ("number", -1, {}, "below zero"),
        ("percent", -101, {}, "more than 100%"),
        ("baseline", 5, {}, "takes no number"),
        ("percent", 5, {"per_period": True}, "per period"),
        ("guess", None, {}, "not a kind"),
        ("baseline", None, {"periods": range(3)}, "outside the cycle"),
        ("baseline", None, {"scope": Scope(product=10**9)}, "no series"),
    ],
)
def test_a_bad_decision_is_refused_and_leaves_no_trace(cycle, approver, kind, value, terms, cause):
    with pytest.raises(Refusal, match=cause):
        decided(approver, cycle, kind, value, **terms)
    assert not cycle.decisions.exists()
    assert not AuditEntry.objects.filter(action="meeting.decide").exists()


def test_only_planners_and_approvers_decide(cycle, planner, expert, viewer, admin):
    decision = decided(planner, cycle, "baseline")
    for outsider in (expert, viewer, admin):
        with pytest.raises(PermissionDenied):
            decided(outsider, cycle, "baseline")
        with pytest.raises(PermissionDenied):
            undo_decision(actor=outsider, decision=decision)


def test_nothing_is_decided_before_the_meeting(planner, portfolio):
    with pytest.raises(Conflict, match="still being prepared"):
        decided(planner, make_cycle(planner, portfolio), "baseline")


def test_a_stale_decision_is_told_both_values_unless_it_is_about_something_else(
    cycle, planner, approver
):
    def decide_on_version_zero(scope):
        proposal = Proposal("number", scope, cycle.periods[:1], 900)
        decide(actor=approver, cycle=cycle, proposal=proposal, reason="Late", version=0)

    decided(planner, cycle, "number", 20, scope=cola())
    with pytest.raises(Conflict, match=r"planner decided first .* plan of 1,200 .* now 1,100"):
        decide_on_version_zero(scope_of(family="Drinks"))
    decide_on_version_zero(scope_of(family="Snacks"))
    assert sum(plan(cycle)[4:]) == 900


def test_undoing_a_series_keeps_its_groups_number_true(cycle, approver):
    first = decided(approver, cycle, "number", 20, scope=cola())
    decided(approver, cycle, "number", 1000, scope=scope_of(family="Drinks"))
    undo_decision(actor=approver, decision=first)
    assert plan(cycle)[:4] == [100, 200, 300, 400]
    with pytest.raises(Conflict, match="already been undone"):
        undo_decision(actor=approver, decision=first)


def test_an_undo_may_not_move_what_is_locked(cycle, approver):
    decision = decided(approver, cycle, "percent", 10)
    lock = decided(approver, cycle, "lock", scope=cola())
    with pytest.raises(Refusal, match="Undo the lock first"):
        undo_decision(actor=approver, decision=decision)
    for one in (lock, decision):
        undo_decision(actor=approver, decision=one)
    assert plan(cycle) == CONSENSUS


def test_an_undo_that_would_break_a_later_decision_says_so(cycle, approver):
    lowered = decided(approver, cycle, "number", 10, scope=cola())
    decided(approver, cycle, "lock", scope=cola())
    decided(approver, cycle, "number", 50, scope=scope_of(product="cola"))
    with pytest.raises(Refusal, match=r"Another decision depends on this one.* 120"):
        undo_decision(actor=approver, decision=lowered)


def test_undo_ends_with_approval(cycle, approver):
    decision = decided(approver, cycle, "baseline")
    approved(approver, cycle)
    with pytest.raises(Conflict, match="has been approved"):
        undo_decision(actor=approver, decision=decision)


def test_accepting_the_rest_moves_nothing_and_blocks_nothing(cycle, approver):
    accept_the_rest(actor=approver, cycle=cycle)
    assert plan(cycle) == CONSENSUS
    with pytest.raises(Conflict, match="already accepted"):
        accept_the_rest(actor=approver, cycle=cycle)
    decided(approver, cycle, "number", 1000, scope=scope_of(family="Drinks"))
    assert plan(cycle)[:4] == [100, 200, 300, 400]


def test_master_data_is_followed_until_the_first_decision(cycle, approver):
    edit_products("cola", decimals=1)
    decided(approver, cycle, "number", 1000.5, scope=scope_of(family="Drinks"))
    before = plan(cycle)
    edit_products("cola", decimals=0, family=Family.objects.get(name="Snacks"))
    assert plan(cycle) == before
    assert sum(before[:4]) == pytest.approx(1000.5)


@pytest.mark.parametrize("seed", range(3))
def test_both_trees_add_up_through_any_decisions_and_undos(planner, approver, portfolio, seed):
    random = np.random.default_rng(seed)
    edit_products("juice", decimals=2)
    portfolio.refresh_from_db()
    cycle = meeting_cycle(planner, portfolio, baseline=random.lognormal(4, 1.5, (6, 6)))
    index = meeting_state_now(cycle).inputs.index
    scopes = [Scope()]
    for scope in scopes:
        below = [one for side in ("product", "site") for one, _ in index.children(scope, side)]
        scopes += [one for one in below if one not in scopes]
    saved = 0
    for _ in range(25):
        kind = random.choice(["number", "number", "percent", "cap", "lock", "baseline", "undo"])
        value = {"number": 9000, "cap": 5000, "percent": 40}.get(kind)
        scope, first = scopes[random.integers(len(scopes))], random.integers(5)
        value, standing = (
            value and int(random.integers(value)),
            meeting_state_now(cycle).decisions,
        )
        try:
            if kind == "undo" and standing:
                undo_decision(
                    actor=approver,
                    decision=standing[random.integers(len(standing))],
                )
            else:
                decided(
                    approver,
                    cycle,
                    kind,
                    value,
                    scope=scope,
                    periods=cycle.periods[first : first + 2],
                )
        except Refusal:
            continue
        saved += 1
        draft = meeting_state_now(cycle).draft
        exact = np.vectorize(lambda cell: Decimal(str(cell)))(draft.unconstrained)
        for side in ("product", "site") if kind == "number" else ():
            parts = [rows for _, rows in index.children(scope, side)] or [index.rows(scope)]
            assert sum(exact[rows, first : first + 2].sum() for rows in parts) == value
    assert saved > 12
    whole = index.products.leaf_ids != Product.objects.get(code="juice").pk
    assert (draft.plan[whole] % 1 == 0).all()
