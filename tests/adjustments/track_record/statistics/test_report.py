import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adjustments.track_record.statistics import wording
from adjustments.track_record.statistics.adjustments import theil_split
from adjustments.track_record.statistics.file_cases import cases_in
from adjustments.track_record.statistics.report import full_report
from adjustments.track_record.statistics.value_added import Stairstep
from adjustments.track_record.statistics.verdicts import VERDICTS, verdicts
from benchmarks.simulated_experts import forecasts_of, make_market
from tests.support.feedback_cases import make_cases
from tests.support.shared import worked_example

QUANTITY = st.sampled_from([0.0, 0.0, 1.0, -3.0, 0.001, 50.0, 1e12]) | st.floats(0, 1000, width=16)


def test_the_diesel_forecasts_have_their_published_errors():
    diesel = worked_example("diesel")
    cases = make_cases(diesel["box_jenkins"], diesel["combined"], diesel["actual"])
    steps = {name: np.array(diesel[name], dtype=float) for name in diesel["expect"]["mape"]}
    scored = Stairstep(cases, {"baseline": cases.baseline, **steps}).overall()["steps"]
    mapes = {name: scored[name]["mape"] for name in steps}
    assert mapes == pytest.approx(diesel["expect"]["mape"], abs=5e-5)


def test_each_step_shows_its_gain_over_every_earlier_one():
    cases = make_cases(120.0, 110.0, [100.0, 100.0])
    said = {"naive": 60, "baseline": 120, "consensus": 110, "plan": 115}
    steps = Stairstep(cases, {name: np.full(2, said[name]) for name in said}).overall()["steps"]
    assert steps["plan"]["gain"] == pytest.approx(
        {"naive": 0.625, "baseline": 0.25, "consensus": -0.5}
    )
    assert (steps["naive"]["bias"], steps["naive"]["wape"]) == pytest.approx((-0.4, 0.4))


def test_avg_rel_mae_weights_series_by_cases_and_leaves_out_those_with_no_error():
    report = full_report(
        make_cases(
            [12.0, 12, 12, 1100, 5],
            [11.0, 11, 11, 1400, 6],
            [10.0, 10, 10, 1000, 5],
            product=list("aaabc"),
        )
    )
    assert report["avg_rel_mae"] == pytest.approx((0.5**3 * 4) ** 0.25)
    assert report["series_left_out"] == 1


def test_mape_leaves_out_zero_actuals_and_counts_them():
    report = full_report(make_cases(10.0, 12.0, [0.0, 8.0]))
    assert (report["mape_forecast"], report["zero_actuals"]) == (0.5, 1)


@pytest.mark.parametrize(
    ("made", "needed", "verdict"),
    [
        (1, -1, "wrong_direction"),
        (-1, -2, "too_small"),
        (1, 1, "exact"),
        (2, 1, "too_large"),
        (2.1, 1, "overshoot"),
        (1, 0, "overshoot"),
        (0, 1, "unchanged"),
    ],
)
def test_an_adjustment_is_classed_by_k(made, needed, verdict):
    assert VERDICTS[verdicts(np.array([made]), np.array([needed]))[0]] == verdict


def test_theils_split_follows_the_textbook_formula():
    random = np.random.default_rng(1)
    forecast = random.normal(110, 10, 50)
    actual = 50 + 0.5 * forecast + random.normal(0, 3, 50)
    r, mse = np.corrcoef(forecast, actual)[0, 1], np.mean((forecast - actual) ** 2)
    assert theil_split(make_cases(100.0, forecast, actual)) == pytest.approx(
        {
            "mean_bias": (forecast.mean() - actual.mean()) ** 2 / mse,
            "regression_bias": (forecast.std() - r * actual.std()) ** 2 / mse,
            "noise": (1 - r**2) * actual.var() / mse,
        }
    )


def test_ranges_say_how_often_they_held_and_how_wide_they_were():
    cases = make_cases(100.0, 110.0, [100.0, 120, 125, 90], pessimistic=100.0, optimistic=120.0)
    ranges = full_report(cases)["ranges"]
    assert (ranges["held"], ranges["actual_above"], ranges["actual_below"]) == (0.5, 0.25, 0.25)
    assert ranges["width"] == pytest.approx(0.2)


def test_what_moves_an_expert_is_set_beside_what_moved_demand():
    market = make_market(np.random.default_rng(2), periods=36)
    report = full_report(cases_in(forecasts_of(market, market.event + market.last_surprise)))
    surprise = next(row for row in report["influences"] if row["cue"] == "surprise")
    assert surprise["expert"]["is_clear"]
    assert not surprise["demand"]["is_clear"]


def test_a_lucky_start_is_not_called_skill():
    few = full_report(make_cases(100.0, 118.0, [120.0, 119.0]))
    many = full_report(make_cases(100.0, 118.0, 120 + np.sin(np.arange(30))))
    assert str(wording.verdict_on(few).answer) == "It is too early to tell."
    assert str(wording.verdict_on(many).answer) == "Yes."


def test_zeros_on_slow_movers_are_not_told_that_the_error_was_smaller():
    report = full_report(make_cases(0.4, 0.0, np.tile([0.0, 0, 1, 0, 1], 24)))
    verdict = wording.verdict_on(report)
    assert (report["gain"] > 0, report["helped"]) == (True, "no")
    assert "smaller" not in str(verdict.sentence)


def test_the_verdict_is_about_the_cases_that_were_changed():
    report = full_report(make_cases(100.0, [115.0, 100, 100], [120.0, 60, 140]))
    assert (report["gain"], report["changed"]["gain"]) == pytest.approx((0.15, 0.75))
    assert "changed, the error was 75% smaller" in str(wording.verdict_on(report).sentence)


def test_stock_outs_are_counted_and_left_out_of_the_errors():
    report = full_report(make_cases(100.0, 110.0, [110.0, 20.0], stock_out=[False, True]))
    assert (report["cases"], report["stock_outs"], report["wape_forecast"]) == (1, 1, 0)


@pytest.mark.filterwarnings("error")
@given(st.lists(st.tuples(QUANTITY, QUANTITY, QUANTITY), min_size=1, max_size=4), st.booleans())
def test_any_cases_give_a_report_without_nan(rows, is_repeated):
    baseline, forecast, actual = np.array(rows * (12 if is_repeated else 1)).T
    report = full_report(make_cases(baseline, forecast, actual))
    json.dumps(report, allow_nan=False)
    assert sum(report["verdicts"].values()) == report["cases"] == len(actual)
    assert str(wording.verdict_on(report).sentence)
