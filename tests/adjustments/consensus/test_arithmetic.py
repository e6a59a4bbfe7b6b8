from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adjustments.consensus.arithmetic.answers import DIRECT, EFFECT, RANGE, Answers, join_groups
from adjustments.consensus.arithmetic.combine import combine
from adjustments.consensus.arithmetic.tallies import mean_move, place, tally
from adjustments.panel.arithmetic import above_floor, in_proportion, peer_scores
from planning.arrays import pack, unpack
from tests.support.shared import worked_example

seeds = st.integers(0, 2**32 - 1)


def random_round(seed):
    """Territories, overlapping factors, units, zeros, direct quantities and abstentions."""
    rng = np.random.default_rng(seed)
    series, periods, experts = rng.integers(1, 8), rng.integers(1, 4), rng.integers(1, 5)
    baseline = rng.uniform(0, 100, (series, periods)) * (rng.random((series, periods)) > 0.3)
    groups = [np.sort(rng.permutation(series)[: rng.integers(1, series + 1)]) for _ in range(6)]
    covers = rng.random((experts, series)) > 0.2
    ids = iter(range(1, 1000))
    effects, ranges, directs = [], [], []
    for effect in range(rng.integers(0, 5)):
        start = rng.integers(periods)
        effects.append((effect, effect // 2, effect, start, rng.integers(start, periods) + 1))
        for expert in np.flatnonzero(rng.random(experts) > 0.4):
            in_units = rng.random() > 0.6
            ends = np.sort(rng.uniform(-1, 1, 2)) * (80 if in_units else 1)
            ranges.append((next(ids), expert, effect, in_units, *ends))
    for _ in range(rng.integers(0, 8)):
        expert, group = rng.integers(experts), rng.integers(len(groups))
        numbers = np.sort(rng.uniform(0, 200, 3))
        numbers[[[], [0, 2], [0, 1, 2]][rng.integers(3)]] = np.nan
        if covers[expert, groups[group]].all():
            directs.append((next(ids), expert, group, rng.integers(periods), *numbers))
    return baseline, Answers(
        in_proportion(rng.uniform(0.1, 1, experts)),
        covers,
        rng.random(series) > 0.2,
        np.array([next(ids) * (rng.random() > 0.7) for _ in range(experts)]),
        *join_groups(groups),
        effects=np.array(effects, EFFECT),
        ranges=np.array(ranges, RANGE),
        directs=np.array(directs, DIRECT),
    )


def by_the_book(baseline, answers, row, column):
    """The rules for one cell, written out with no regard for speed."""

    def share(rows):
        total = baseline[rows, column].sum()
        return baseline[row, column] / total if total else 1 / len(rows)

    effects = []
    for at, effect in enumerate(answers.effects):
        rows, amounts = answers.rows(effect["group"]), {}
        for one in answers.ranges[answers.ranges["effect"] == at]:
            own_rows = rows[answers.covers[one["expert"], rows]]
            if row in own_rows and effect["start"] <= column < effect["stop"]:
                size = share(own_rows) if one["in_units"] else baseline[row, column]
                amounts[one["expert"]] = size * (one["low"] + one["high"]) / 2
        if amounts:
            mean = np.average(list(amounts.values()), weights=answers.weights[list(amounts)])
            effects.append((amounts, mean))
    own = {}
    for expert in range(len(answers.weights)):
        directs = [
            (len(rows), -one["id"], one["value"] * share(rows))
            for one in answers.directs
            if one["expert"] == expert
            and one["column"] == column
            and row in (rows := answers.rows(one["group"]))
        ]
        rest = answers.rests[expert] * answers.covers[expert, row] * answers.asked[row]
        if directs and not np.isnan(min(directs)[2]):
            own[expert] = min(directs)[2]
        elif any(expert in amounts for amounts, _ in effects) or (rest and not directs):
            own[expert] = baseline[row, column] + sum(a.get(expert, mean) for a, mean in effects)
        elif directs:
            own[expert] = baseline[row, column]
    if not own:
        return baseline[row, column]
    return max(np.average(list(own.values()), weights=answers.weights[list(own)]), 0)


@given(seeds)
def test_every_cell_follows_the_written_rules(seed):
    baseline, answers = random_round(seed)
    expected = [by_the_book(baseline, answers, *cell) for cell in np.ndindex(baseline.shape)]
    assert combine(baseline, answers).consensus.ravel() == pytest.approx(expected, abs=1e-9)


@given(seeds)
def test_the_bridge_adds_up_in_every_cell(seed):
    baseline, answers = random_round(seed)
    combined = combine(baseline, answers)
    total = baseline + combined.direct + combined.floor
    for _, rows, columns, values in combined.factors.cells():
        total[rows, columns] += values
    assert total == pytest.approx(combined.consensus, abs=1e-9)


@given(seeds)
def test_a_factors_total_is_the_weighted_sum_of_its_cells(seed):
    baseline, answers = random_round(seed)
    factors, random = combine(baseline, answers).factors, np.random.default_rng(seed)
    by_row, by_column = (random.integers(0, 3, size).astype(float) for size in baseline.shape)
    expected = defaultdict(float)
    for factor, rows, columns, values in factors.cells():
        expected[factor] += by_row[rows] @ values @ by_column[columns]
    counted = np.flatnonzero(by_row)
    assert factors.amounts(counted, np.outer(by_row[counted], by_column)) == pytest.approx(
        expected, abs=1e-9
    )


def test_what_is_kept_of_a_factor_does_not_grow_with_its_series():
    count = 1000
    everything = np.ones((1, count), dtype=bool)
    answers = Answers(
        np.ones(1),
        everything,
        everything[0],
        np.zeros(1, dtype=np.int64),
        *join_groups([np.arange(count)]),
        effects=np.array([(1, 1, 0, 0, 12)], dtype=EFFECT),
        ranges=np.array([(1, 0, 0, False, 0.1, 0.3)], dtype=RANGE),
    )
    (block,) = combine(np.arange(count * 12.0).reshape(count, 12), answers).factors.blocks
    assert block.terms.shape == (2, 1, 12)


@given(seeds)
def test_the_consensus_lies_between_the_scenarios_and_never_below_zero(seed):
    combined = combine(*random_round(seed))
    assert (combined.pessimistic >= 0).all()
    assert (combined.pessimistic <= combined.consensus).all()
    assert (combined.consensus <= combined.optimistic).all()


@given(seeds)
def test_the_order_of_experts_does_not_matter(seed):
    baseline, answers = random_round(seed)
    order = np.random.default_rng(seed).permutation(len(answers.weights))
    ranges, directs = answers.ranges.copy(), answers.directs.copy()
    for table in (ranges, directs):
        table["expert"] = np.argsort(order)[table["expert"]]
    moved = {name: getattr(answers, name)[order] for name in ("weights", "covers", "rests")}
    first = combine(baseline, answers)
    second = combine(baseline, replace(answers, ranges=ranges, directs=directs, **moved))
    for name in ("consensus", "pessimistic", "optimistic", "direct"):
        assert getattr(second, name) == pytest.approx(getattr(first, name), abs=1e-9)


@given(seeds)
def test_stored_answers_give_the_same_consensus(seed):
    baseline, answers = random_round(seed)
    restored = Answers.from_arrays(unpack(pack(answers.to_arrays())))
    assert (combine(baseline, restored).consensus == combine(baseline, answers).consensus).all()


@given(seeds, st.integers(1, 12))
def test_weights_sum_to_one_and_keep_their_floor(seed, count):
    rng = np.random.default_rng(seed)
    weights = above_floor(peer_scores(rng.integers(-1, 2, (count, count))))
    assert weights.sum() == pytest.approx(1)
    assert weights.min() >= 0.5 / count
    assert in_proportion(rng.uniform(0, 9, count)).sum() == pytest.approx(1)


@pytest.mark.parametrize("name", ["fast_food", "peer_weights"])
def test_peer_ratings_give_the_published_weights(name):
    case = worked_example(name)
    weights = above_floor(peer_scores(case["peer_ratings"]))
    assert weights == pytest.approx(case["expect_weights"], abs=5e-5)


def test_peer_weights_are_equal_when_no_score_is_above_zero():
    assert above_floor(peer_scores([[0, -1], [-1, 0]])).tolist() == [0.5, 0.5]


def one_factor(ranges, directs=()):
    everyone = np.ones((4, 2), dtype=bool)
    return Answers(
        np.full(4, 0.25),
        everyone,
        everyone[0],
        np.zeros(4, dtype=int),
        *join_groups([np.arange(2)]),
        effects=np.array([(1, 1, 0, 0, 1)], EFFECT),
        ranges=np.array(ranges, RANGE),
        directs=np.array(list(directs), DIRECT),
    )


def test_effects_in_units_are_compared_with_percentages_as_percentages():
    answers = one_factor([(1, 0, 0, 0, 0.1, 0.1), (2, 1, 0, 1, 60, 100), (3, 2, 0, 0, 0.6, 0.6)])
    tallies = tally(np.array([[100.0], [300.0]]), answers)
    assert tallies.summary[0] == pytest.approx([10, 15, 20, 40, 60])
    assert tallies.spreads[0] == pytest.approx(0.25)
    assert tallies.is_anonymous[0]


def test_a_quantity_is_not_compared_with_answers_on_a_factor():
    answers = one_factor([(1, 0, 0, 0, 0.1, 0.1)], [(2, 1, 0, 0, np.nan, 500, np.nan)])
    tallies = tally(np.array([[100.0], [300.0]]), answers)
    assert tallies.values[1] == pytest.approx([np.nan, 500, np.nan, np.nan], nan_ok=True)
    assert not tallies.is_anonymous[1]


def test_only_those_who_answered_twice_count_as_moving():
    before, after = np.array([[10, 20, np.nan]]), np.array([[14, 20, 90]])
    assert mean_move(before, after).tolist() == [2]


def test_an_answer_on_a_quartile_is_inside():
    assert [place(value, 0.3, 0.5) for value in (0.29, 0.7 - 0.4, 0.5, 0.51)] == [-1, 0, 0, 1]
