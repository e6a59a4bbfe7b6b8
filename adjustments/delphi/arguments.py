"""The panel's arguments as anyone but their author and the planner may read them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from hashlib import sha256

from django.db.models import Q, QuerySet

from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.models import Cycle
from adjustments.estimates.answers import Subject
from adjustments.estimates.models import ARGUMENT_PARTS, Estimate
from adjustments.estimates.statistics import statistics_of
from adjustments.factors.models import FactorScope
from adjustments.rounds.models import Round
from adjustments.rounds.selectors import final_round
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.catalogue.scope import Scope


@dataclass(frozen=True)
class Argument:
    topic: str
    text: str


@dataclass(frozen=True)
class Arguments:
    shown: list[Argument]
    # Left out because too few answered for their authors to stay unknown.
    withheld: int = 0


def arguments_by_key(
    round: Round, estimates: QuerySet[Estimate] | None = None, *, for_planner: bool = False
) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    """A closed round's redacted arguments by subject: those to show, and those to withhold."""
    round_statistics = statistics_of(round)
    shown: dict[str, list[str]] = defaultdict(list)
    withheld: dict[str, list[str]] = defaultdict(list)
    if round_statistics is None or (round.holds_arguments and not for_planner):
        return shown, withheld
    redacted = dict(round.cycle.redactions.values_list("original", "replacement"))
    given = (Estimate.objects.all() if estimates is None else estimates) & Estimate.objects.given()
    rows = given.filter(round=round).values_list("key", "expert_id", *ARGUMENT_PARTS)
    column_of = {expert: column for column, expert in enumerate(round_statistics.expert_ids)}
    values, is_anonymous = round_statistics.tallies.values, round_statistics.tallies.is_anonymous
    for key, expert, *texts in rows:
        row, column = round_statistics.row_of.get(key), column_of.get(expert)
        if row is not None and column is not None and values[row, column] == values[row, column]:
            target = shown if for_planner or is_anonymous[row] else withheld
            target[key] += filter(None, (redacted.get(text, text) for text in texts))
    return shown, withheld


def shuffled(texts: Iterable[str]) -> list[str]:
    """An order that depends on the words alone, not on who wrote them or when."""
    return sorted(set(texts), key=lambda text: sha256(text.encode()).digest())


def arguments_for(
    user: User | None, cycle: Cycle, scope: Scope, periods: range | None = None
) -> Arguments:
    """The final round's arguments about anything that overlaps a scope."""
    round = final_round(cycle)
    return arguments_in(round, user, scope, periods) if round else Arguments([])


def arguments_in(
    round: Round,
    user: User | None,
    scope: Scope,
    periods: range | None = None,
    *,
    enough: int | None = None,
) -> Arguments:
    """Factors come first. If theirs are more than `enough`, the many quantities are not read."""
    cycle_baseline = baseline_for(round.cycle)
    periods, inside = periods or cycle_baseline.periods, cycle_baseline.index.mask(scope)
    factor_topics = {
        one.pk: one.factor.name
        for one in FactorScope.objects.filter(factor__cycle=round.cycle_id).select_related("factor")
        if one.factor.first_period < periods.stop
        and one.factor.last_period >= periods.start
        and inside[cycle_baseline.rows(one.scope)].any()
    }
    direct = Q(period__gte=periods.start, period__lt=periods.stop)
    for level, tree in cycle_baseline.index.trees.items():
        if leaf := getattr(scope, level):
            direct &= Q((level, leaf)) | Q((level, None))
        elif group := getattr(scope, tree.dimension.group):
            direct &= Q((f"{level}__{tree.dimension.group}__in", tree.below(group))) | Q(
                (level, None)
            )
    on_factors = Q(factor_scope__in=list(factor_topics))

    def topic_of(key: str) -> str | None:
        subject = Subject.from_key(key)
        if subject.factor_scope_id is not None:
            return factor_topics[subject.factor_scope_id]
        overlaps = inside[cycle_baseline.rows(subject.scope)].any()
        return cycle_baseline.index.label(subject.scope) if overlaps else None

    def among(near: Q) -> Arguments:
        for_planner = user is not None and user.has_role(Role.PLANNER)
        found = arguments_by_key(round, Estimate.objects.filter(near), for_planner=for_planner)
        shown, withheld = (_by_topic(texts, topic_of) for texts in found)
        return Arguments(shown, len({one.text for one in withheld} - {one.text for one in shown}))

    if enough is not None and len((first := among(on_factors)).shown) > enough:
        return first
    return among(on_factors | direct)


def _by_topic(texts: dict[str, list[str]], topic_of: Callable[[str], str | None]) -> list[Argument]:
    """One justification for many quantities is listed once, under the first of their topics."""
    topics: dict[str, list[str]] = defaultdict(list)
    listed: set[str] = set()
    for key in sorted(texts, key=lambda key: (not key.startswith("f"), key)):
        unseen = [text for text in texts[key] if key.startswith("f") or text not in listed]
        if unseen and (topic := topic_of(key)):
            topics[topic] += unseen
            listed.update(unseen)
    return [Argument(topic, text) for topic, some in topics.items() for text in shuffled(some)]
