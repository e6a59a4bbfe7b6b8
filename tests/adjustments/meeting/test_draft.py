from contextlib import suppress
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adjustments.consensus.arithmetic.rounding import round_forecast, split
from adjustments.meeting.arithmetic.draft import Draft
from adjustments.meeting.arithmetic.moves import Move, Start
from planning.text import Refusal


def start(consensus, *, past=None, decimals=None, units=None):
    consensus = np.array(consensus, dtype=float)
    count = len(consensus)
    return Start(
        {"consensus": consensus, "baseline": consensus * 0.9, "optimistic": consensus * 1.3},
        np.array(past or [0] * count, dtype=float),
        np.array(decimals or [0] * count),
        np.array(units or [""] * count),
    )


def move(kind, rows, value=0, columns=(0, 1), per_period=False):
    return Move(kind, np.array(rows), slice(*columns), value, per_period)


def first_period(begin, *moves):
    return Draft(begin, moves).plan[:, 0].tolist()


def exact_sum(values):
    return sum(Decimal(repr(value)) for value in np.ravel(values).tolist())


THREE = start([[100], [200], [700]])
ALL = [0, 1, 2]


def test_a_groups_number_is_split_in_proportion():
    assert first_period(THREE, move("number", ALL, 2000)) == [200, 400, 1400]


def test_remainders_go_to_the_series_that_rounding_wronged_most():
    assert first_period(THREE, move("number", ALL, 14)) == [1, 3, 10]


def test_a_zero_forecast_is_split_by_past_sales_and_then_evenly():
    assert first_period(start([[0], [0]], past=[30, 10]), move("number", [0, 1], 8)) == [6, 2]
    assert first_period(start([[0], [0]]), move("number", [0, 1], 7)) == [4, 3]


@pytest.mark.parametrize("earlier", [move("number", [0], 100), move("lock", [0])])
def test_a_decided_or_locked_series_is_left_alone(earlier):
    assert first_period(THREE, earlier, move("number", ALL, 1900)) == [100, 400, 1400]


def test_a_crossing_group_keeps_the_number_that_it_was_given():
    plan = first_period(THREE, move("number", [0, 1], 600), move("number", [1, 2], 500))
    assert plan == [200, 400, 100]


def test_a_scope_can_be_decided_again_and_refined_from_within():
    moves = [move("number", ALL, 5000), move("number", ALL, 2000), move("number", [0], 1)]
    assert first_period(THREE, *moves) == [1, 400, 1400]


def test_a_percentage_moves_the_whole_group_by_that_much():
    assert first_period(THREE, move("lock", [0]), move("percent", ALL, 9)) == [100, 220, 770]


def test_a_number_is_for_the_whole_range_or_for_each_period():
    begin = start([[10, 30, 5]])
    assert Draft(begin, [move("number", [0], 80, (0, 2))]).plan.tolist() == [[20, 60, 5]]
    assert Draft(begin, [move("number", [0], 80, (0, 2), True)]).plan.tolist() == [[80, 80, 5]]


def test_products_keep_their_own_decimals_and_still_add_up():
    begin = start([[10], [10]], decimals=[0, 2])
    assert first_period(begin, move("number", [0, 1], 25.25)) == [13, 12.25]


def test_unlike_units_take_a_percentage_but_never_a_number():
    begin = start([[10], [1000]], units=["t", "kg"])
    assert first_period(begin, move("percent", [0, 1], 10)) == [11, 1100]
    for kind in ("number", "cap"):
        with pytest.raises(Refusal, match="different units"):
            Draft(begin, [move(kind, [0, 1], 500)])


def test_a_cap_cuts_the_plan_and_keeps_the_unconstrained_number():
    draft = Draft(THREE, [move("cap", ALL, 500), move("percent", ALL, 100)])
    assert draft.plan[:, 0].tolist() == [50, 100, 350]
    assert draft.unconstrained[:, 0].tolist() == [200, 400, 1400]


def test_a_cap_never_raises_a_plan_and_spares_what_is_locked():
    assert first_period(THREE, move("cap", ALL, 5000)) == [100, 200, 700]
    assert first_period(THREE, move("lock", [2]), move("cap", ALL, 850)) == [50, 100, 700]


def test_a_lock_holds_the_capped_number():
    assert first_period(THREE, move("cap", ALL, 500), move("lock", [2])) == [50, 100, 350]


@pytest.mark.parametrize(
    ("moves", "cause"),
    [
        ([move("lock", [2]), move("number", ALL, 600)], "add up to 700, which is more than 600"),
        ([move("lock", [2]), move("cap", ALL, 600)], "more than the cap of 600"),
        ([move("lock", ALL), move("baseline", [0])], "already decided or locked"),
        ([move("number", ALL, 10.4)], "nearest number is 10"),
        ([move("number", ALL, 9e14)], "too large"),
        ([move("number", ALL, 0), move("percent", ALL, 5)], "percentage of zero"),
    ],
)
def test_a_decision_that_cannot_be_kept_says_why(moves, cause):
    with pytest.raises(Refusal, match=cause):
        Draft(THREE, moves)


def test_forecasts_round_half_up_and_never_below_zero():
    rounded = round_forecast(np.array([[100.5, 101.4, -3], [1.005, 2, 3]]), np.array([0, 2]))
    assert rounded.tolist() == [[101, 101, 0], [1.01, 2, 3]]


def test_slow_movers_are_not_rounded_away_nor_all_due_at_once():
    rounded = round_forecast(np.full((1000, 10), 0.3), np.zeros(1000, dtype=int))
    assert (rounded.sum(axis=1) == 3).all()
    assert np.abs(rounded.sum(axis=0) - 300).max() <= 3


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.floats(0.001, 1e6) | st.just(0), st.integers(0, 3)), min_size=1),
    st.integers(0, 10**12),
)
def test_parts_add_up_exactly_and_are_whole_in_their_units(parts, steps):
    weights, decimals = np.array([(1, 0), *parts]).T
    decimals = decimals.astype(int)
    total = Decimal(steps).scaleb(-int(decimals.max()))
    shares = split(float(total), weights, decimals)
    assert exact_sum(shares) == total
    assert all(
        0 <= x == round(x, places)
        for x, places in zip(shares.tolist(), decimals.tolist(), strict=True)
    )


GRID = np.arange(12).reshape(4, 3)
SCOPES = [
    GRID[products, sites].ravel()
    for products in (slice(4), slice(2), slice(2, 4), *(slice(at, at + 1) for at in range(4)))
    for sites in (slice(3), slice(2), *(slice(at, at + 1) for at in range(3)))
]
MOVES = st.builds(
    lambda kind, rows, first, count, value, each: Move(
        kind,
        rows,
        slice(first, min(first + count, 4)),
        value % 150 - 50 if kind == "percent" else value,
        each,
    ),
    st.sampled_from(["number", "number", "percent", "cap", "lock", "baseline", "optimistic"]),
    st.sampled_from(SCOPES),
    st.integers(0, 3),
    st.integers(1, 4),
    st.integers(0, 20_000),
    st.booleans(),
)


@settings(max_examples=150)
@given(st.integers(0, 1000), st.lists(MOVES, min_size=3, max_size=12))
def test_children_add_up_to_the_parent_after_any_series_of_decisions(seed, moves):
    random = np.random.default_rng(seed)
    consensus = random.lognormal(3, 2, (12, 4)) * (random.random((12, 1)) > 0.3)
    decimals = random.integers(0, 3, 4).repeat(3)
    begin = start(consensus, past=random.integers(0, 2, 12).tolist(), decimals=decimals.tolist())
    draft = Draft(begin)
    for one in moves:
        before, kept = draft, draft.left_alone(one)
        with suppress(Refusal):
            draft = draft.after(one)
        if draft is before:
            continue
        touched = np.zeros(consensus.shape, dtype=bool)
        touched[one.cells] = ~kept
        assert (draft.unconstrained == before.unconstrained)[~touched].all()
        assert (draft.plan == before.plan)[~np.isnan(before.locked_at)].all()
        assert ((draft.plan >= 0) & (draft.plan <= draft.unconstrained)).all()
        assert all(
            (row == row.round(places)).all()
            for row, places in zip(draft.plan, decimals, strict=True)
        )
        for span in one.spans if one.kind == "number" else ():
            assert exact_sum(draft.unconstrained[one.cells][:, span]) == one.value
        for cap in (earlier for earlier in draft.moves if earlier.kind == "cap"):
            assert all(exact_sum(draft.plan[cap.cells][:, span]) <= cap.value for span in cap.spans)
    assert Draft(begin, draft.moves).digest == draft.digest


def test_a_later_cap_on_the_same_cells_replaces_the_earlier():
    low, high = move("cap", ALL, 100), move("cap", ALL, 500)
    assert first_period(THREE, low, high) == [50, 100, 350]
    assert Draft(THREE, [low, high]).standing() == [0, 1]
    assert sum(first_period(THREE, move("cap", [0, 1], 30), high)) == 500
    between = move("cap", [2], 20)
    assert first_period(THREE, low, between, high) == first_period(THREE, between, high)


def test_what_later_decisions_overrule_is_known():
    moves = [move("number", ALL, 2000), move("number", [0], 5), move("number", [0], 6)]
    assert Draft(THREE, [*moves, move("lock", [1])]).standing() == [2 / 3, 0, 1, 1]


def test_a_number_below_a_locked_series_demand_says_that_caps_do_not_count():
    with pytest.raises(Refusal, match=r"Before caps, .* add up to 700"):
        first_period(THREE, move("cap", ALL, 100), move("lock", [2]), move("number", ALL, 90))


def test_a_percentage_builds_on_earlier_decisions_and_overrules_none():
    raises = [move("percent", ALL, 10), move("percent", ALL, 10)]
    assert sum(first_period(THREE, *raises)) == 1210
    assert Draft(THREE, raises).standing() == [1, 1]
    assert Draft(THREE, [*raises, move("baseline", ALL)]).standing() == [0, 0, 1]


def each(rows, percent):
    return Move("percent", np.array(rows), slice(0, 1), percent, per_series=True)


def test_a_percentage_per_series_does_not_fall_harder_on_what_is_free():
    locked = move("lock", [2])

    assert first_period(THREE, locked, move("percent", ALL, -20)) == [33, 67, 700]
    assert first_period(THREE, locked, each(ALL, -20)) == [80, 160, 700]


def test_a_percentage_per_series_keeps_narrower_numbers_and_moves_crossing_ones():
    assert first_period(THREE, move("number", [0], 50), each(ALL, 10)) == [50, 220, 770]
    assert first_period(THREE, move("number", [0, 1], 600), each([1, 2], 10)) == [200, 440, 770]
    assert first_period(THREE, each([0], 10), each(ALL, 10)) == [121, 220, 770]


def test_equal_remainders_go_to_the_first_series():
    assert split(5, np.ones(3), np.zeros(3, dtype=int)).tolist() == [2, 2, 1]
