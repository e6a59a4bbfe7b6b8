"""A closer look at one series, computed when someone asks. Arrays line up with its history."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from forecasting.engine.applying import apply
from forecasting.engine.backtest import backtest
from forecasting.engine.contract import Floats, Unsuitable
from forecasting.engine.inputs import Batch, Choice
from forecasting.engine.learning import prepare
from forecasting.engine.methods.policies import CANDIDATES
from forecasting.engine.preparation import Preparation
from forecasting.engine.registry import METHODS, clean_batch, clean_choice
from forecasting.engine.run import FAILED, NUMERICAL_FAILURES, fit_or_fall_back
from forecasting.engine.seasons import centred_average, seasonal_indices
from forecasting.engine.subjects import Subject
from planning.text import Message

SIGNIFICANCE = 0.05


@dataclass
class Trial:
    method: str
    mean: Floats | None = None
    fitted: Floats | None = None
    errors: dict[str, float | None] = field(default_factory=dict)
    cause: Message | None = None


@dataclass
class Decomposition:
    trend: Floats
    season: Floats
    remainder: Floats
    indices: Floats
    multiplicative: bool


@dataclass
class Residuals:
    values: Floats  # forecast minus actual
    acf: Floats
    pacf: Floats
    limit: float  # correlations inside it may be chance
    ljung_box: float
    p_value: float
    lags: int

    @property
    def is_noise(self) -> bool:
        return self.p_value >= SIGNIFICANCE


def compare(
    batch: Batch,
    methods: Sequence[str] | None = None,
    preparation: Preparation | None = None,
    row: int = 0,
) -> list[Trial]:
    """Backtests each method on one series, best first. The chosen one keeps its parameters."""
    subject = Subject.of(clean_batch(batch), row)
    preparation = prepare(batch) if preparation is None else preparation
    if methods is None:
        everyday = [name for name, m in CANDIDATES.items() if batch.drivers or not m.needs]
        methods = [subject.choice.method, "auto", *everyday]
    with np.errstate(all="ignore"):
        trials = [_trial(batch, subject, name, preparation) for name in dict.fromkeys(methods)]
    return sorted(trials, key=lambda t: (t.mean is None, not t.errors, t.errors.get("mad") or 0))


def _trial(batch: Batch, subject: Subject, name: str, preparation: Preparation) -> Trial:
    if name != subject.choice.method:
        subject = replace(subject, choice=clean_choice(Choice(name, force=subject.choice.force)))
    method, settings = METHODS[name], subject.choice.parameters
    try:
        fit = apply(method, subject.at(0, preparation.learned_at(0)), settings)
        errors = backtest(subject, method, settings, preparation).errors()
    except Unsuitable as refusal:
        return Trial(name, cause=refusal.message)
    except NUMERICAL_FAILURES:
        return Trial(name, cause=FAILED)
    return Trial(name, fit.mean, None if fit.fitted is None else _padded(batch, fit.fitted), errors)


def decompose(batch: Batch, row: int = 0) -> Decomposition | None:
    """By ratios where all sales are above zero; None without two seasons of history."""
    subject = Subject.of(batch, row)
    values, season = subject.at().values, subject.season
    if season < 2 or len(values) < 2 * season:
        return None
    ratios = bool(values.min() > 0)
    trend, indices = centred_average(values, season), seasonal_indices(values, season, ratios, 1.0)
    pattern = np.resize(indices, len(values))
    remainder = subject.values / (trend * pattern) if ratios else subject.values - trend - pattern
    trend, pattern, remainder = (_padded(batch, part) for part in (trend, pattern, remainder))
    return Decomposition(
        trend, pattern, remainder, np.roll(indices, len(trend) - len(values)), ratios
    )


def residuals(
    batch: Batch, preparation: Preparation | None = None, row: int = 0
) -> Residuals | None:
    """The one-step errors of the chosen method; None where they are too few, or all alike."""
    from statsmodels.stats.diagnostic import acorr_ljungbox
    from statsmodels.tsa.stattools import acf, pacf

    subject = Subject.of(clean_batch(batch), row)
    with np.errstate(all="ignore"):
        fit = fit_or_fall_back(subject, prepare(batch) if preparation is None else preparation)[1]
    if fit.fitted is None or len(fit.fitted) != len(subject.values):
        return None
    errors = fit.fitted - subject.values
    known = errors[np.isfinite(errors)]
    if len(known) < 8 or known.std() <= 1e-9 * np.nanmax(subject.values):
        return None
    shown = min(max(2 * subject.season, 10), len(known) // 2 - 1, 60)
    estimated = 0
    if subject.choice.method == "arima":
        estimated = sum(fit.parameters.get(k, 0) for k in ("p", "q", "seasonal_p", "seasonal_q"))
    lags = max(min(shown, len(known) // 5), min(estimated + 1, len(known) - 1))
    test = acorr_ljungbox(known, lags=[lags], model_df=min(estimated, lags - 1)).iloc[0]
    return Residuals(
        _padded(batch, errors),
        acf(known, nlags=shown)[1:],
        pacf(known, nlags=shown, method="ywm")[1:],
        1.96 / len(known) ** 0.5,
        float(test["lb_stat"]),
        float(test["lb_pvalue"]),
        lags,
    )


def _padded(batch: Batch, values: Floats) -> Floats:
    return np.append(np.full(batch.history.shape[1] - len(values), np.nan), values)
