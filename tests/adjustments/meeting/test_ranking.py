import numpy as np

from adjustments.meeting.arithmetic.ranking import NO_GROUP, choose, gather

FAMILIES = np.array([0, 0, 0, 1, 1, 1, NO_GROUP, NO_GROUP])
TOTAL = np.zeros(8, dtype=int)


def findings(stakes, prices=(np.nan,) * 8, units="aaaaaaaa", most=10):
    found = gather(np.array(stakes), [FAMILIES, TOTAL], np.array(prices), np.array([*units]), most)
    return [(one.level, one.rows.tolist(), one.stake, one.in_money) for one in found]


def test_series_that_raise_the_same_point_come_up_once_as_their_group():
    assert findings([1, 2, 3, 9, 0, 0, 0, 0]) == [(0, [0, 1, 2], 6, False), (None, [3], 9, False)]


def test_the_widest_group_that_is_alike_speaks_for_the_narrower():
    assert findings([1] * 8) == [(1, list(range(8)), 8, False)]


def test_unlike_units_are_only_gathered_in_money():
    stakes = [1, 2, 3, 0, 0, 0, 0, 0]
    assert [level for level, *_ in findings(stakes, units="abaaaaaa")] == [None] * 3
    assert findings(stakes, [10.0] * 8, "abaaaaaa") == [(0, [0, 1, 2], 60, True)]


def test_the_largest_series_of_each_measure_are_kept():
    found = findings([5, 0, 0, 900, 0, 0, 1, 800], units="aaabbbab", most=1)
    assert [rows for _, rows, *_ in found] == [[0], [3]]


def test_places_are_shared_between_measures_without_comparing_their_stakes():
    stakes, measures = [9000, 8000, 7000, 1, 3, 2], ["kg"] * 3 + [None] * 3
    assert choose(stakes, measures, {"kg": 1, None: 100}, 4) == [4, 5, 3, 0]
