"""Finished runs for tests, made without the engine."""

import numpy as np

from forecasting.engine import Choice, Forecasts, Record
from forecasting.engine.backtest import backtest_leads
from forecasting.policy.selectors import pins_version, policy_of
from forecasting.policy.services import pin_method, set_policy
from forecasting.runs.models import Run
from forecasting.runs.selectors import baseline_of
from forecasting.runs.services import start_run
from forecasting.runs.storage import CHUNK_SIZE, Known, pack_results
from forecasting.runs.supplied import supply_baseline
from forecasting.runs.track import TRACKED
from planning.accounts.models import User
from planning.arrays import unpack
from planning.portfolios.index import index_of
from planning.text import Message
from tests.support.builders import make_user


def make_run(portfolio, values=None, *, first_period=None, mad=None, naive_mad=None):
    """`values`: a number, one per series, or series x periods. By default 100, 200, 300...

    With `mad`, the run looks like one of the engine's, with that backtest error.
    """
    count = len(index_of(portfolio))
    values = np.asarray(100 * np.arange(1, count + 1) if values is None else values, dtype=float)
    if values.ndim < 2:
        values = np.broadcast_to(values.reshape(-1, 1), (count, portfolio.horizon))
    actor = User.objects.filter(username="supplier").first() or make_user("supplier", "planner")
    actor.is_active = True
    run = supply_baseline(
        actor=actor, portfolio=portfolio, values=values, source="a test", first_period=first_period
    )
    # Tests that count or notify planners should not meet this one.
    User.objects.filter(pk=actor.pk).update(is_active=False)
    return run if mad is None else _backtested(run, mad, naive_mad or 2 * mad)


def _backtested(run, mad, naive_mad):
    baseline = baseline_of(run)
    record = Record(
        "theta",
        Message("It had the lowest error in the backtest."),
        "smooth",
        errors={"mad": mad, "naive_mad": naive_mad},
        runners_up=[("mean", mad * 1.2), ("naive", naive_mad)],
    )
    for chunk in run.chunks.all():
        rows = slice(chunk.first_row, chunk.first_row + CHUNK_SIZE)
        mean = baseline.mean[rows]
        bands = np.maximum(mean[:, None] + mad * np.array([-1.6, 1.6, -2.5, 2.5])[:, None], 0)
        forecasts = Forecasts.untested(
            mean, bands, np.zeros((len(mean), TRACKED)), [record] * len(mean)
        )
        # All series miss the same way, so a group's usual error is the sum of theirs.
        forecasts.errors = np.full((len(mean), len(backtest_leads(run.horizon))), float(mad))
        known = Known(baseline.series_ids[rows], baseline.naive[rows], baseline.level[rows])
        run.chunks.filter(pk=chunk.pk).update(**pack_results(known, forecasts, unpack(chunk.track)))
    run.method, run.source, run.stamp = "auto", "", Run().stamp
    run.save()
    return run


def choose(actor, portfolio, method, parameters=None, **more):
    choice, version = Choice(method, parameters or {}), policy_of(portfolio).version
    return set_policy(actor=actor, portfolio=portfolio, choice=choice, version=version, **more)


def pin(actor, portfolio, scope, method, parameters=None, **more):
    pin_method(
        actor=actor,
        portfolio=portfolio,
        scope=scope,
        choice=Choice(method, parameters or {}),
        version=pins_version(portfolio, scope),
        **more,
    )


def run_engine(actor, portfolio, run_jobs, method=None, **more):
    """A real run, taken to its end."""
    if method:
        choose(actor, portfolio, method)
    run = start_run(actor=actor, portfolio=portfolio, **more)
    run_jobs()
    run = Run.objects.get(pk=run.pk)
    assert run.is_finished, run.job.error
    return run


def series_of(portfolio, product="cola", site="harbour"):
    return portfolio.series.get(product__code=product, site__code=site)
