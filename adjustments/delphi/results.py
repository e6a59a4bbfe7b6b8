"""A closed round's statistics and arguments, as one reader may see them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from adjustments.cycles.access import LEADERS, sees_names
from adjustments.cycles.baseline import baseline_for
from adjustments.delphi.arguments import arguments_by_key, shuffled
from adjustments.estimates.answers import Subject
from adjustments.estimates.models import Estimate
from adjustments.estimates.statistics import QuestionStatistics, statistics_of
from adjustments.factors.models import Factor, FactorScope
from adjustments.rounds.models import Round
from planning.accounts.models import User
from planning.catalogue.scope import Scope
from planning.web.dates import format_period

# The statistics are drawn on this much of a strip's width, in percent, centred.
_DRAWN = 92


@dataclass(frozen=True)
class Line:
    """One question's statistics for one reader. Nothing in it names anyone."""

    label: str
    count: int
    figures: dict[str, str] | None = None
    marks: dict[str, str] | None = None
    place: int | None = None

    @classmethod
    def of(cls, label: str, statistics: QuestionStatistics, reader: User) -> "Line":
        values = statistics.shown_to(reader.pk)
        if not values:
            return cls(label, statistics.count)
        width = statistics.highest - statistics.lowest
        shares = {
            name: (value - statistics.lowest) / width if width else 0.5
            for name, value in values.items()
        }
        return cls(
            label,
            statistics.count,
            {name: statistics.spelled(value) for name, value in values.items()},
            {name: f"{50 + _DRAWN * (share - 0.5):.1f}%" for name, share in shares.items()},
            statistics.place_of(reader.pk),
        )


@dataclass(frozen=True)
class Outcome:
    title: str
    lines: list[Line]
    arguments: list[str]

    @property
    def lacks_figures(self) -> bool:
        return any(line.figures is None for line in self.lines)


@dataclass(eq=False)
class Results:
    round: Round
    reader: User

    @cached_property
    def factor_scopes(self) -> dict[int, FactorScope]:
        scopes = FactorScope.objects.filter(factor__cycle=self.round.cycle_id)
        return {one.pk: one for one in scopes.select_related("factor")}

    @cached_property
    def keys(self) -> list[str]:
        """An expert sees the questions that touch their territory, and none while still blind."""
        round_statistics, cycle = statistics_of(self.round), self.round.cycle
        if round_statistics is None:
            return []
        counts = round_statistics.tallies.counts.tolist()
        keys = [key for key, count in zip(round_statistics.keys, counts, strict=True) if count]
        if self.reader.has_role(*LEADERS):
            return keys
        panelist = cycle.panel.filter(expert=self.reader).first()
        if panelist is None or panelist.is_blind or not self.round.number:
            return []
        cycle_baseline = baseline_for(cycle)
        covers = cycle_baseline.index.covered_by(panelist.coverage)
        scopes = {key: self._scope(Subject.from_key(key)) for key in keys}
        own = {scope for scope in set(scopes.values()) if covers[cycle_baseline.rows(scope)].any()}
        return [key for key, scope in scopes.items() if scope in own]

    @cached_property
    def questions(self) -> dict[Factor | str, list[str]]:
        """The keys, gathered by factor or by scope."""
        groups: dict[Factor | str, list[str]] = defaultdict(list)
        for key in self.keys:
            on_factor = key.startswith("f")
            group = self.factor_scopes[int(key[1:])].factor if on_factor else key.rpartition(".")[0]
            groups[group].append(key)
        return dict(groups)

    def outcomes(self, questions: Iterable[list[str]]) -> list[Outcome]:
        questions = list(questions)
        all_keys = [key for keys in questions for key in keys]
        arguments = self.arguments(all_keys)
        lines = {
            one.key: Line.of(self.names(one.key)[1], one, self.reader)
            for one in self.round_statistics(all_keys)
        }
        return [
            Outcome(
                self.names(keys[0])[0],
                [lines[key] for key in keys],
                shuffled(text for key in keys for text in arguments[key]),
            )
            for keys in questions
        ]

    def outcome_of(self, factor: Factor) -> Outcome | None:
        keys = self.questions.get(factor)
        return self.outcomes([keys])[0] if keys else None

    def round_statistics(self, keys: list[str]) -> list[QuestionStatistics]:
        round_statistics = statistics_of(self.round)
        return [one for key in keys if round_statistics and (one := round_statistics.of(key))]

    def arguments(self, keys: list[str]) -> dict[str, list[str]]:
        wanted = Estimate.objects.filter(key__in=keys)
        return arguments_by_key(self.round, wanted, for_planner=sees_names(self.reader))[0]

    def names(self, key: str) -> tuple[str, str]:
        """A factor and its scope, or a scope and its period."""
        subject, cycle = Subject.from_key(key), self.round.cycle
        label = baseline_for(cycle).index.label(self._scope(subject))
        if subject.factor_scope_id is not None:
            return self.factor_scopes[subject.factor_scope_id].factor.name, label
        return label, format_period(cycle.grain, subject.period or 0)

    def _scope(self, subject: Subject) -> Scope:
        on_factor = self.factor_scopes.get(subject.factor_scope_id or 0)
        return on_factor.scope if on_factor else subject.scope
