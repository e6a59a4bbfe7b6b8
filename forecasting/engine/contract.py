"""The one interface that every method has: a `Series` in, a `Fit` out."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forecasting.engine.calendars import Calendar
from planning.text import Message, Refusal, counted

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Settings = Mapping[str, Any]
LearnedParameters = dict[str, Floats]


@dataclass(slots=True)
class Series:
    """All that a method may know at one origin. `values` has no gaps and nothing negative."""

    values: Floats
    season: int
    horizon: int
    force: str = "unknown"
    drivers: Floats | None = None  # (len(values) + horizon, drivers)
    driver_names: tuple[str, ...] = ()
    guessed: NDArray[np.bool_] | None = None  # (horizon, drivers): forecast, not planned
    reference: Floats | None = None  # a like product's history, or the supplied baseline
    learned: LearnedParameters | None = None  # from the portfolio, as of this origin
    cut: int = 0  # periods from this origin to the portfolio's latest
    memo: dict[Any, Floats] = field(default_factory=dict)  # shared by a backtest's origins
    calendar: Calendar | None = None  # of the whole batch, if its dates are known
    events: Mapping[str, Floats] = field(default_factory=dict)  # the share of each period in each
    family: int = -1  # series with the same number are alike
    confirmed: NDArray[np.bool_] | None = None  # periods that a planner has called real demand

    @property
    def start(self) -> int:
        """The place of the first value among the calendar's periods."""
        assert self.calendar is not None
        return self.calendar.periods - self.cut - len(self.values)

    def earlier(self, periods: int, horizon: int) -> Series:
        """The series as it stood `periods` ago, without the parameters learned since."""
        end = len(self.values) - periods
        drivers = None if self.drivers is None else self.drivers[: end + horizon]
        values = self.values[:end]
        return Series(
            values, self.season, horizon, self.force, drivers, self.driver_names, memo=self.memo
        )

    def require(self, periods: int) -> None:
        if len(self.values) < periods:
            raise Unsuitable(
                counted(
                    "It needs at least %(count)s period of history.",
                    "It needs at least %(count)s periods of history.",
                    periods,
                )
            )

    def require_seasons(self, count: int) -> None:
        if self.season < 2:
            raise Unsuitable("Yearly data has no season.")
        self.require(count * self.season)

    def require_positive(self) -> None:
        if self.values.min() <= 0:
            raise Unsuitable("It needs sales above zero in every period.")


@dataclass(slots=True)
class Effect:
    kind: str  # calendar, event, driver, launch or season
    name: Message
    factors: Floats  # by which it multiplies sales, over history and horizon


@dataclass(slots=True)
class Fit:
    mean: Floats
    fitted: Floats | None = None  # one value per period of history, NaN where there is none
    parameters: dict[str, Any] = field(default_factory=dict)
    carry: float = 0.4  # the share of a surprise that lasts, which widens the intervals
    chosen: str = ""  # the method that a policy picked
    runners_up: tuple[str, ...] = ()
    members: dict[str, float] = field(default_factory=dict)  # a combination's weights
    member_means: dict[str, Floats] = field(default_factory=dict)
    # Costly choices that a backtest may carry forward to its later origins.
    settled: dict[str, Any] = field(default_factory=dict)
    effects: Sequence[Effect] = ()
    one_offs: dict[int, float] = field(default_factory=dict)  # by period, what was used instead

    def tempered(self, values: Floats) -> Floats:
        """Sales in which a one-off counts enough to widen a band, and too little to ruin it."""
        if self.one_offs:
            values = values.copy()
            for period, instead in self.one_offs.items():
                values[period] = min(max(values[period], instead / 3), 2 * instead)
        return values


class Unsuitable(Refusal):
    """The method cannot forecast this series; the message says why."""


@dataclass(frozen=True)
class Parameter:
    """Something that a planner may fix. Left out, it is fitted or takes its usual value."""

    name: str
    label: Message
    kind: str = "number"  # number, integer, numbers (a list) or choice
    low: float = 0
    high: float = 1
    choices: Mapping[str, Message] = field(default_factory=dict)

    def clean(self, value: Any) -> Any:
        if self.kind == "choice":
            if not isinstance(value, str) or value not in self.choices:
                raise Refusal(
                    "%(parameter)s must be one of: %(choices)s.",
                    on=self.name,
                    parameter=self.label,
                    choices=list(self.choices),
                )
            return value
        if self.kind == "numbers":
            items = value if isinstance(value, list | tuple) and value else [value]
            return [self._number(item) for item in items]
        return self._number(value)

    def _number(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            number = np.nan
        limits: dict[str, Any] = {"parameter": self.label, "low": self.low, "high": self.high}
        inside = isfinite(number) and self.low <= number <= self.high
        if self.kind == "integer" and not (inside and number.is_integer()):
            raise Refusal(
                "%(parameter)s must be a whole number from %(low)s to %(high)s.",
                on=self.name,
                **limits,
            )
        if not inside:
            raise Refusal(
                "%(parameter)s must be a number from %(low)s to %(high)s.", on=self.name, **limits
            )
        return int(number) if self.kind == "integer" else number


@dataclass(frozen=True)
class Method:
    name: str
    label: Message
    description: Message
    family: Message
    fit: Callable[[Series, Settings], Fit]
    parameters: tuple[Parameter, ...] = ()
    needs: str = ""  # drivers, analogue or supplied
    is_policy: bool = False
    is_seasonal: bool = False  # compares periods a whole number of seasons apart
