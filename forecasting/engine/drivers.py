"""How a series' drivers relate to its sales: correlations by lag, and regression statistics."""

from dataclasses import dataclass

import numpy as np

from forecasting.engine.contract import Floats, Unsuitable
from forecasting.engine.diagnostics import SIGNIFICANCE
from forecasting.engine.inputs import Batch
from forecasting.engine.methods import regression
from forecasting.engine.registry import clean_batch
from forecasting.engine.subjects import Subject


@dataclass
class Correlation:
    driver: str
    lag: int
    r: float
    p_value: float
    x: Floats
    y: Floats

    @property
    def significant(self) -> bool:
        return self.p_value < SIGNIFICANCE


@dataclass
class Term:
    name: str
    lag: int
    coefficient: float
    standard_error: float
    p_value: float


@dataclass
class Regression:
    terms: list[Term]
    intercept: float
    r2: float
    adjusted_r2: float
    f: float
    f_p_value: float
    periods: int
    logarithmic: bool
    other_terms: int  # for the trend and the season


def correlations(
    batch: Batch, row: int = 0, most_lag: int = regression.MOST_LAG
) -> list[Correlation]:
    """Pearson's r between sales and each driver that many periods earlier."""
    subject, found = Subject.of(batch, row), []
    if subject.drivers is None:
        return []
    n = len(subject.values)
    for name, column in zip(subject.driver_names, subject.drivers.T, strict=True):
        for lag in range(min(most_lag, n - 4) + 1):
            x, y = column[: n - lag], subject.values[lag:]
            known = np.isfinite(x + y)
            x, y = x[known], y[known]
            if len(x) >= 4 and np.ptp(x) and np.ptp(y):
                r = float(np.corrcoef(x, y)[0, 1])
                found.append(Correlation(name, lag, r, _p_value(r, x, y), x, y))
    return found


def _p_value(r: float, x: Floats, y: Floats) -> float:
    """Two series that both drift agree by chance more often, so they count as fewer periods."""
    from scipy.special import stdtr

    x, y = x - x.mean(), y - y.mean()
    shared = max((x[1:] @ x[:-1]) / (x @ x) * (y[1:] @ y[:-1]) / (y @ y), 0)
    freedom = max(len(x) * (1 - shared) / (1 + shared) - 2, 1)
    return float(2 * stdtr(freedom, -abs(r) * np.sqrt(freedom / max(1 - r * r, 1e-15))))


def regression_report(batch: Batch, row: int = 0) -> Regression:
    """The chosen regression's statistics; multiple regression's if another method is chosen."""
    from statsmodels.regression.linear_model import OLS

    subject = Subject.of(clean_batch(batch), row)
    series, method = subject.at(), subject.choice.method
    settings = subject.choice.parameters if method.endswith("regression") else {}
    with np.errstate(all="ignore"):
        if method == "percent-regression":
            model = regression.fit_percent_model(series, settings)
        else:
            model = regression.fit_model(series, settings, single=method == "simple-regression")
        periods, columns = len(model.target), model.design.shape[1]
        if periods <= columns or not np.ptp(model.target):
            raise Unsuitable("Sales have not varied over enough periods to test a regression.")
        result = OLS(model.target, model.design[:periods]).fit()
        table = np.column_stack([result.params, result.bse, result.pvalues]).tolist()
        statistics = [result.rsquared, result.rsquared_adj, result.fvalue, result.f_pvalue]
    terms = [
        Term(series.driver_names[driver], lag, *line)
        for (driver, lag), line in zip(model.lags.items(), table[1:], strict=False)
    ]
    r2, adjusted, f, chance = np.nan_to_num(statistics).tolist()
    others = columns - 1 - len(terms)
    return Regression(
        terms, table[0][0], r2, adjusted, f, chance, periods, model.logarithmic, others
    )
