"""The short list of questions that an expert works through."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from django.urls import reverse

from adjustments.estimates.answers import REST, Subject
from adjustments.estimates.checks import checked_scope
from adjustments.estimates.expert_round import ExpertRound
from adjustments.estimates.models import Estimate
from adjustments.factors.models import Factor, FactorScope
from planning.catalogue.scope import Scope

# More pages than this would not fit in ten minutes; the worksheet takes over.
MOST_DIRECT_QUESTIONS = 12


@dataclass(frozen=True)
class Question:
    """A factor with its scopes, or a scope with its periods."""

    title: str
    path: str
    subjects: list[Subject]
    factor: Factor | None = None

    @property
    def second_path(self) -> str:
        return f"{self.path}{'?' if self.factor else '&'}second=1"


def factor_questions(expert_round: ExpertRound) -> list[Question]:
    by_factor: dict[Factor, list[FactorScope]] = defaultdict(list)
    for one in expert_round.factor_scopes.values():
        by_factor[one.factor].append(one)
    return [
        Question(
            factor.name,
            reverse("estimates:factor", args=[expert_round.round.pk, factor.pk]),
            [Subject(one.pk) for one in scopes],
            factor=factor,
        )
        for factor, scopes in by_factor.items()
    ]


def direct_question(expert_round: ExpertRound, scope: Scope) -> Question:
    return Question(
        expert_round.cycle_baseline.index.label(scope),
        f"{reverse('estimates:direct', args=[expert_round.round.pk])}?{scope.query}",
        [Subject(None, scope, period) for period in expert_round.cycle.open_periods],
    )


def direct_questions(expert_round: ExpertRound) -> list[Question]:
    """Each series where they are few; else each product or family, if those are few."""
    index, rows = expert_round.cycle_baseline.index, np.flatnonzero(expert_round.asked)
    if len(rows) <= MOST_DIRECT_QUESTIONS:
        return [direct_question(expert_round, index.scope_of(row)) for row in rows.tolist()]
    places = [Scope()]
    for one in index.dimensions[1:]:
        coverage = expert_round.panelist.coverage
        named = [{level: pk} for level in (one.group, one.name) for pk in coverage.get(level, [])]
        places = [replace(place, **part) for place in places for part in named or [{}]]
    products = index.products
    for level, members in (("product", products.leaf_ids), ("family", products.group_ids)):
        ids = np.unique(members[rows]).tolist()
        if all(ids) and len(ids) * len(places) <= MOST_DIRECT_QUESTIONS:
            scopes = [replace(place, **{level: one}) for place in places for one in ids]
            return [
                direct_question(expert_round, checked_scope(expert_round, scope))
                for scope in scopes
                if is_answerable(expert_round, scope)
            ]
    return []


def is_answerable(expert_round: ExpertRound, scope: Scope) -> bool:
    rows = expert_round.cycle_baseline.rows(scope)
    is_own = expert_round.covers[rows].all() and expert_round.asked[rows].any()
    return bool(is_own) and expert_round.cycle_baseline.index.unit(rows) is not None


@dataclass(eq=False)
class Checklist:
    """An expert is done when each factor has an answer, the series have been looked at, and
    whatever was carried has been confirmed."""

    expert_round: ExpertRound

    @cached_property
    def factors(self) -> list[Question]:
        return factor_questions(self.expert_round)

    @cached_property
    def directs(self) -> list[Question]:
        return direct_questions(self.expert_round)

    @property
    def keys(self) -> list[str]:
        subjects = (subject for one in self.factors + self.directs for subject in one.subjects)
        return [REST, *(subject.key for subject in subjects)]

    @cached_property
    def answered(self) -> dict[str, Estimate]:
        return self.expert_round.current(self.keys)

    @cached_property
    def has_unconfirmed(self) -> bool:
        return self.expert_round.estimates.unconfirmed().exists()

    @property
    def rest(self) -> Estimate | None:
        """Their "nothing to add", or "no change" for all the rest."""
        return self.answered.get(REST)

    def answers_to(self, question: Question) -> list[Estimate]:
        return [self.answered[one.key] for one in question.subjects if one.key in self.answered]

    def is_answered(self, question: Question) -> bool:
        answers = self.answers_to(question)
        if any(one.is_unconfirmed for one in answers):
            return False
        if question.factor:
            return len(answers) == len(question.subjects)
        return bool(answers or (self.rest and not self.rest.is_unconfirmed))

    @property
    def open_questions(self) -> list[Question]:
        return [one for one in self.factors + self.directs if not self.is_answered(one)]

    def after(self, question: Question) -> Question | None:
        """The next question without an answer; one that was skipped waits on the list."""
        paths = [one.path for one in self.factors + self.directs]
        later = paths[paths.index(question.path) + 1 :] if question.path in paths else []
        return next((one for one in self.open_questions if one.path in later), None)

    @property
    def is_done(self) -> bool:
        has_looked = REST in self.answered or self.directs or not self.expert_round.asked.any()
        return bool(has_looked) and not self.open_questions and not self.has_unconfirmed
