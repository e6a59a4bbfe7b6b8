"""The table that `consensa forecast` prints: of series, or of groups with their own bands."""

import csv
import io
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from forecasting.engine import BANDS, Forecasts
from forecasting.engine.quantiles import column_name
from forecasting.engine.sums import GroupSums
from planning.arrays import Floats
from planning.escaping import escape
from planning.text import Refusal

Key = tuple[str, ...]
_TOTAL, _SUMMED, _SUM_METHOD = "total", "all", "sum"


@dataclass
class Part:
    """What a worker hands back of its series."""

    text: str = ""
    methods: Counter[str] = field(default_factory=Counter)
    fallbacks: list[str] = field(default_factory=list)
    # By the place of the grouping among those asked for, and the group's names.
    groups: dict[tuple[int, Key], GroupSums] = field(default_factory=dict)


@dataclass(frozen=True)
class Table:
    dimensions: Key
    days: list[str]
    levels: Sequence[float]
    groupings: Sequence[tuple[bool, ...]]  # each says which dimensions it keeps

    @property
    def header(self) -> str:
        names = ["period", "forecast", *BANDS, "method", *map(column_name, self.levels)]
        return ",".join([*self.dimensions, *names]) + "\n"

    def part(self, keys: Sequence[Key], forecasts: Forecasts) -> Part:
        part = Part(methods=Counter(record.method for record in forecasts.records))
        for key, record in zip(keys, forecasts.records, strict=True):
            if record.fallback_from:
                part.fallbacks.append(
                    f"{' at '.join(key)}: {record.reason} {record.fallback_cause}"
                )
        if not self.groupings:
            methods = [record.method for record in forecasts.records]
            quantiles = forecasts.quantiles(self.levels)
            part.text = self._lines(keys, methods, forecasts.mean, forecasts.bands, quantiles)
        for place, kept in enumerate(self.groupings):
            members: dict[Key, list[int]] = {}
            for row, key in enumerate(keys):
                names = (name if keep else _SUMMED for name, keep in zip(key, kept, strict=True))
                members.setdefault(tuple(names), []).append(row)
            for key, rows in members.items():
                part.groups[place, key] = GroupSums.among(forecasts, rows)
        return part

    def group_lines(self, key: Key, sums: GroupSums) -> str:
        figures = sums.mean, sums.bands(), sums.quantiles(self.levels)
        return self._lines([key], [_SUM_METHOD], *(one[None] for one in figures))

    def _lines(
        self, keys: Sequence[Key], methods: list[str], mean: Floats, bands: Floats, more: Floats
    ) -> str:
        figures = np.concatenate([mean[:, None], bands, more], axis=1).transpose(0, 2, 1)
        # `%.7g` is quick, but it writes very small and very large numbers with an exponent.
        is_plain = ((figures == 0) | ((figures >= 1e-4) & (figures < 9_999_999))).all(axis=(1, 2))
        blocks = []
        for key, method, numbers, plain in zip(keys, methods, figures, is_plain, strict=True):
            slot, names, values = ",%.7g" if plain else ",%s", _names(key), numbers.ravel().tolist()
            rest = f"{slot * 5},{method}{slot * len(self.levels)}\n"
            template = "".join([f"{names},{day}{rest}" for day in self.days])
            blocks.append(template % tuple(values if plain else map(_plain, values)))
        return "".join(blocks)


def groupings_of(asked: Sequence[str], dimensions: Key) -> list[tuple[bool, ...]]:
    """From words such as `product`, `total` or `product,customer`."""
    for name in (name for words in asked if words != _TOTAL for name in words.split(",")):
        if name == "customer" and name not in dimensions:
            raise Refusal("--by customer needs --customer, to say which column holds them.")
        if name not in dimensions:
            raise Refusal("--by takes product, site, customer or total, not “%(name)s”.", name=name)
    return list(
        dict.fromkeys(tuple(one in words.split(",") for one in dimensions) for words in asked)
    )


def _names(key: Key) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(escape, key))
    return line.getvalue()[:-1].replace("%", "%%")


def _plain(number: float) -> str:
    """Seven significant digits, without an exponent."""
    text = f"{number:.7g}"
    if "e" not in text:
        return text
    return f"{number:.0f}" if number > 1 else f"{number:.12f}".rstrip("0").rstrip(".")
