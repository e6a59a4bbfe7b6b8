"""The default policy: a combination suited to the series' pattern."""

from forecasting.engine.contract import Fit, Method, Series, Settings
from forecasting.engine.methods import averages, smoothing, theta
from planning.text import Message

FAMILY = Message("Policies")


def auto(series: Series, settings: Settings) -> Fit:
    if len(series.values) < 4:
        return averages.mean(series, {})
    seasonal = int(series.season > 1 and len(series.values) >= 2 * series.season)
    name = "holt-winters-additive-damped" if seasonal else "holt-damped"
    means = {
        name: smoothing.smoothing(series, {}, 1, True, seasonal).mean,
        "theta": theta.theta(series, {}).mean,
    }
    return Fit(
        (means[name] + means["theta"]) / 2, members=dict.fromkeys(means, 0.5), member_means=means
    )


METHODS = (
    Method(
        "auto",
        Message("Automatic"),
        Message(
            "Combines the methods that suit each series, weighted by how they did in backtests."
        ),
        FAMILY,
        auto,
        is_policy=True,
        is_seasonal=True,
    ),
)
AUTO = METHODS[0]
