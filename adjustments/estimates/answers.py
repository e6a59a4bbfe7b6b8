"""What an expert says, on its way from a page, a workbook or the API to `save_estimates`."""

from dataclasses import dataclass, field
from typing import Any, Self

from adjustments.estimates.models import Estimate
from adjustments.factors.models import FactorScope
from planning.catalogue.scope import Scope

Kind = Estimate.Kind
REST = "rest"
_LEVELS_IN_FORMAT_1 = 4
_FORMAT_2 = "v2:"


@dataclass(frozen=True)
class Subject:
    """What is answered: a factor's scope, a scope in a period, or with neither, all the rest."""

    factor_scope_id: int | None = None
    scope: Scope = field(default_factory=Scope)
    period: int | None = None

    @property
    def key(self) -> str:
        """Stored with each estimate and round, so one subject must keep one key for good.

        Format 1 is `family.product.region.site.period`, with 0 for "all". A scope that needs
        further levels has format 2: `v2:`, then its levels through the last that it names.
        """
        if self.factor_scope_id is not None:
            return f"f{self.factor_scope_id}"
        if self.period is None:
            return REST
        ids = [pk or 0 for pk in vars(self.scope).values()]
        while len(ids) > _LEVELS_IN_FORMAT_1 and not ids[-1]:
            ids.pop()
        version = _FORMAT_2 if len(ids) > _LEVELS_IN_FORMAT_1 else ""
        return version + ".".join(map(str, (*ids, self.period)))

    @classmethod
    def from_key(cls, key: str) -> Self:
        if key == REST:
            return cls()
        if key.startswith("f"):
            return cls(int(key[1:]))
        *ids, period = map(int, key.removeprefix(_FORMAT_2).split("."))
        return cls(None, Scope(*(part or None for part in ids)), period)


@dataclass(frozen=True)
class Answer:
    kind: Estimate.Kind
    subject: Subject
    low: float | None = None
    value: float | None = None
    high: float | None = None
    in_units: bool = False
    justification: str = ""
    outside_reason: str = ""
    # The version that its author saw: 0 for no earlier answer, None to replace whatever is there.
    version: int | None = None
    second: list[float | None] | None = None
    doubts: str = ""

    @classmethod
    def on_factor(
        cls, factor_scope: FactorScope, low: float, high: float, justification: str, **more: Any
    ) -> Self:
        subject = Subject(factor_scope.pk)
        return cls(Kind.FACTOR, subject, low=low, high=high, justification=justification, **more)

    @classmethod
    def directly(
        cls, scope: Scope, period: int, value: float, justification: str, **more: Any
    ) -> Self:
        subject = Subject(None, scope, period)
        return cls(Kind.DIRECT, subject, value=value, justification=justification, **more)

    @classmethod
    def no_change(cls, scope: Scope, period: int, **more: Any) -> Self:
        return cls(Kind.NO_CHANGE, Subject(None, scope, period), **more)

    @classmethod
    def no_effect(cls, factor_scope: FactorScope, **more: Any) -> Self:
        return cls(Kind.NO_CHANGE, Subject(factor_scope.pk), **more)

    @classmethod
    def for_the_rest(cls, **more: Any) -> Self:
        return cls(Kind.NO_CHANGE, Subject(), **more)

    @classmethod
    def repeating(cls, estimate: Estimate) -> Self:
        said = {name: getattr(estimate, name) for name in SAID}
        return cls(Kind(estimate.kind), Subject.from_key(estimate.key), **said)

    def repeats(self, estimate: Estimate) -> bool:
        return all(getattr(self, name) == getattr(estimate, name) for name in ("kind", *SAID))


SAID = ("low", "value", "high", "in_units", "justification", "outside_reason")
