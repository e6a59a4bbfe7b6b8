from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from adjustments.track_record.statistics.biases import run_tests
from adjustments.track_record.statistics.cases import numbered
from adjustments.track_record.statistics.file_cases import cases_in
from adjustments.track_record.statistics.panel import beside_the_panel
from adjustments.track_record.statistics.resampling import Sample
from adjustments.track_record.statistics.wording import (
    ADVICE,
    BIAS_NAMES,
    evidence,
    finding,
    named,
    no_habit,
)
from benchmarks.biases import habits_named, share_named, share_praised
from benchmarks.fair_experts import SETTINGS, TRICKS, busy_season, drifting, factors, rows_of
from benchmarks.simulated_experts import HABITS, LUCK, forecasts_of, make_market, panel_of
from tests.support.feedback_cases import make_cases


@pytest.fixture
def random():
    return np.random.default_rng(7)


def biases_of(cases, **options):
    return [test["bias"] for test in named(run_tests(cases, **options))]


@pytest.mark.parametrize("habit", [name for name in HABITS if name != "fair"])
def test_a_planted_habit_is_named(habit, random):
    found = [next(habits_named(random, [habit, *["fair"] * 3])) for _ in range(10)]
    assert sum(habit in one for one in found) >= 9


@pytest.mark.parametrize("luck", ["normal", "shared by all series in a period"])
def test_fair_experts_are_rarely_given_any_bias(luck, random):
    found = [one for _ in range(60) for one in habits_named(random, ["fair"] * 3, luck)]
    assert np.mean([bool(one) for one in found]) <= 0.05


@pytest.mark.parametrize("setting", SETTINGS)
def test_a_fair_expert_is_rarely_named_in_a_setting_that_invites_it(setting, random):
    # Forty trials only guard against the old rates; the benchmark measures the 5%.
    assert share_named(random, SETTINGS[setting], 40) <= 0.1


@pytest.mark.parametrize("trick", TRICKS)
def test_a_trick_is_rarely_praised(trick, random):
    assert share_praised(random, TRICKS[trick], 60) <= 0.05


def test_an_expert_who_is_right_is_praised_though_the_news_swells_with_the_season(random):
    assert share_praised(random, busy_season, 30) >= 0.9


def test_a_habit_is_still_named_over_several_leads(random):
    found = [biases_of(cases_in(drifting(random, boldness=2))) for _ in range(10)]
    assert sum("overreaction" in one for one in found) >= 9


def test_a_factor_is_one_judgment_though_its_rows_were_rounded(random):
    assert cases_in(factors(random)).judgments <= 5


def test_a_standing_mark_up_is_not_mistaken_for_one_factor(random):
    places = {"product": np.tile(np.arange(10), 6), "period": np.repeat(np.arange(6), 10)}
    assert biases_of(make_cases(100.0, 115.0, random.normal(100, 5, 60), **places)) == ["optimism"]


def test_nobody_is_judged_on_two_cycles(random):
    rows = drifting(random, series=20, lean=0.5)
    assert biases_of(cases_in(rows[rows["cycle"] <= 2])) == []


def test_whoever_only_raises_and_runs_low_is_timid_not_pessimistic(random):
    cases = make_cases(100.0, random.normal(110, 1, 60), random.normal(125, 5, 60))
    assert biases_of(cases) == ["anchoring"]


def test_a_habit_that_cost_nothing_is_not_named(random):
    # Demand does not follow the sizes, but shrinking the changes would only have hurt.
    cases = make_cases(100.0, random.normal(150, 6, 60), random.normal(150, 6, 60))
    size = run_tests(cases)[1]
    assert (size["high"] < 1, size["bias"]) == (True, None)


def test_a_stock_out_does_not_hide_a_real_optimist(random):
    is_out = np.arange(60) % 10 == 0
    actual = random.normal(100, 5, 60) * np.where(is_out, 0.3, 1)
    [test] = named(
        run_tests(make_cases(100.0, random.normal(115, 1, 60), actual, stock_out=is_out))
    )
    assert (test["bias"], test["size"]) == ("optimism", pytest.approx(0.14, abs=0.02))


def test_where_nothing_is_found_the_report_says_what_would_have_shown(random):
    market = make_market(random)
    tests = run_tests(cases_in(forecasts_of(market, market.event)))
    assert 0.02 < tests[0]["detectable"] < 0.08
    assert "% high or low would have shown" in str(no_habit(tests))


def test_narrow_ranges_are_overconfidence_unless_the_portfolio_asks_for_little(random):
    market = make_market(random)
    cases = cases_in(forecasts_of(market, market.event))
    reach = 0.4 * LUCK * cases.level
    narrow = replace(cases, low=cases.forecast - reach, high=cases.forecast + reach)
    assert biases_of(narrow) == ["overconfidence"]
    assert biases_of(narrow, confidence=0.35) == []


def test_ranges_that_miss_only_for_a_lean_are_not_called_narrow(random):
    market = make_market(random)
    cases = cases_in(forecasts_of(market, market.event + 0.2))
    for width, expected in ((1.3, ["optimism"]), (0.3, ["optimism", "overconfidence"])):
        reach = width * LUCK * cases.level
        ranged = replace(cases, low=cases.forecast - reach, high=cases.forecast + reach)
        assert biases_of(ranged) == expected


def test_a_finding_has_a_size_an_interval_its_cases_and_words(random):
    market = make_market(random)
    [test] = named(run_tests(cases_in(forecasts_of(market, market.event + 0.1))))
    assert 0 < test["low"] < 0.1 < test["high"]
    assert 0.2 < test["cost"] < 0.6
    assert "ran high" in str(finding(test))
    assert "60 cases in 60 judgments" in str(evidence(test))
    assert ADVICE.keys() == BIAS_NAMES.keys()


def test_one_estimate_over_500_cells_is_one_judgment(random):
    actual = random.normal(100, 5, 1500)
    places = {"product": np.tile(np.arange(500), 3), "period": np.repeat([0, 1, 2], 500)}
    tests = run_tests(make_cases(100.0, 120.0, actual, **places))
    assert (tests[0]["cases"], tests[0]["judgments"]) == (1500, 1)
    assert all(test["size"] is None and test["bias"] is None for test in tests)


def test_a_biased_baseline_is_not_the_habit_of_someone_who_left_it_alone(random):
    assert biases_of(make_cases(120.0, 120.0, random.normal(100, 5, 60))) == []


def test_a_timid_expert_in_good_times_is_not_also_a_pessimist(random):
    news = random.uniform(5, 60, 60)
    cases = make_cases(100.0, 100 + news / 2, 100 + news + random.normal(0, 3, 60))
    assert biases_of(cases) == ["anchoring"]


def test_a_lean_too_small_to_matter_is_not_named(random):
    change = random.normal(0, 10, 300)
    cases = make_cases(100.0, 100.5 + change, 100 + change + random.normal(0, 0.5, 300))
    lean = run_tests(cases)[0]
    assert lean["low"] > 0
    assert lean["bias"] is None


def test_parting_from_the_panel_and_being_right_is_not_inconsistency(random):
    market = make_market(random)
    frame = panel_of(market, ["fair"] * 4, random)
    insider = frame["expert"] == "0"
    secret = np.tile(random.normal(0, 0.25, 60), 4) * frame["baseline"]
    frame = frame.assign(
        actual=frame["actual"] + secret, forecast=frame["forecast"] + secret * insider
    )
    cases = cases_in(frame)
    compared = beside_the_panel(
        cases, cases.tags["expert"], numbered(cases.series, cases.period)[0]
    )
    panel_test = run_tests(compared.take(cases.tags["expert"] == 0))[4]
    assert panel_test["low"] > 0
    assert panel_test["bias"] is None


def test_the_jackknife_agrees_with_statsmodels(random):
    x = random.normal(size=40)
    y = 0.5 * x + random.normal(size=40)
    slope = Sample(make_cases(1.0, 1.0, y, product=np.arange(40), period=np.arange(40) % 20)).slope(
        x, y
    )
    reference = sm.OLS(y, sm.add_constant(x)).fit(cov_type="HC3")
    assert slope.value == pytest.approx(reference.params[1])
    assert 1 - 1e-9 < slope.error / (reference.bse[1] * (39 / 40) ** 0.5) < 1.2


@pytest.mark.parametrize("unit", ["percent", "units"])
def test_changes_that_begin_and_end_together_are_one_judgment(unit, random):
    baseline = random.uniform(200, 900, (20, 12)).round()
    sizes = (random.uniform(0.1, 0.4, (20, 4)) * [1, -1, 1, -1]).repeat(3, axis=1)
    forecast = baseline + sizes * (baseline if unit == "percent" else 300)
    rows = rows_of(baseline / 1000, forecast / 1000, baseline / 1000).round(1)
    assert cases_in(rows).judgments == 4
