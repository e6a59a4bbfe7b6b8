import pytest

from adjustments.track_record.cues import ActualsAndDrivers
from forecasting.runs.selectors import baseline_of
from planning.drivers.services import set_driver_values
from tests.support.builders import make_portfolio
from tests.support.feedback import sell
from tests.support.runs import make_run


def test_cues_hold_what_could_be_seen_and_no_later_sale(planner):
    portfolio = make_portfolio({("cola", "harbour"): [100] * 30})
    earlier = baseline_of(make_run(portfolio, 100))
    sell(planner, portfolio, [130])
    run = baseline_of(make_run(portfolio, 150))
    now, level = run.first_period, run.level[0]
    prices = {now - 2: 9, now - 1: 11, now: 12}
    set_driver_values(actor=planner, portfolio=portfolio, name="price", values=prices)
    sell(planner, portfolio, [9999])
    cues = ActualsAndDrivers(portfolio, run.periods).cues(run, earlier, 1)
    assert {name: cue[0, 0] for name, cue in cues.items()} == pytest.approx(
        {
            "surprise": 30 / level,
            "trend": 10 / level,
            "held": (150 - level) / level,
            "driver:price": 2,
        }
    )
