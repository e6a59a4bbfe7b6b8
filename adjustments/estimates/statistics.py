"""Where the panel stood on each question when a round closed."""

from dataclasses import dataclass
from functools import cached_property
from uuid import UUID

from adjustments.consensus.arithmetic.tallies import FEWEST_FOR_ANONYMITY, Tallies, place, tally
from adjustments.consensus.models import RoundResult
from adjustments.consensus.selectors import answers_of
from adjustments.cycles.baseline import baseline_for
from adjustments.estimates.answers import Subject
from adjustments.rounds.models import Round
from adjustments.rounds.selectors import round_before
from planning.arrays import unpack
from planning.caching import cached
from planning.web.numbers import format_number

STATISTICS = ("lowest", "lower", "median", "upper", "highest")


@dataclass(frozen=True)
class QuestionStatistics:
    """`by_expert` links names to answers: it is for the planner, and each expert's own entry."""

    key: str
    in_percent: bool
    spread: float
    # What the spread is a share of.
    scale: float
    by_expert: dict[int, float]
    lowest: float
    lower: float
    median: float
    upper: float
    highest: float

    @property
    def subject(self) -> Subject:
        return Subject.from_key(self.key)

    @property
    def count(self) -> int:
        return len(self.by_expert)

    @property
    def is_anonymous(self) -> bool:
        return self.count >= FEWEST_FOR_ANONYMITY

    @property
    def statistics(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in STATISTICS}

    def shown_to(self, reader_id: int) -> dict[str, float]:
        """The statistics and the reader's own answer; nothing where too few answered."""
        own = {"own": self.by_expert[reader_id]} if reader_id in self.by_expert else {}
        return self.statistics | own if self.is_anonymous else {}

    def place_of(self, expert_id: int) -> int | None:
        value = self.by_expert.get(expert_id)
        return None if value is None else place(value, self.lower, self.upper)

    def is_outlier(self, value: float, small_spread: float) -> bool:
        """Outside the quartiles, and further from the median than `small_spread` percent."""
        is_far = round(abs(value - self.median) - self.scale * small_spread / 100, 9) > 0
        return is_far and bool(place(value, self.lower, self.upper))

    def spelled(self, value: float) -> str:
        is_effect = self.subject.factor_scope_id is not None
        return format_number(value, signed=is_effect) + ("%" if self.in_percent else "")


@dataclass(frozen=True, eq=False)
class RoundStatistics:
    keys: list[str]
    expert_ids: list[int]
    tallies: Tallies

    @cached_property
    def row_of(self) -> dict[str, int]:
        return {key: row for row, key in enumerate(self.keys)}

    def of(self, key: str) -> QuestionStatistics | None:
        row, tallies = self.row_of.get(key), self.tallies
        if row is None or not tallies.counts[row]:
            return None
        given = zip(self.expert_ids, tallies.values[row].tolist(), strict=True)
        return QuestionStatistics(
            self.keys[row],
            bool(tallies.in_percent[row]),
            float(tallies.spreads[row]),
            float(tallies.yardsticks[row]),
            {expert: value for expert, value in given if value == value},
            *tallies.summary[row].tolist(),
        )


def statistics_of(round: Round) -> RoundStatistics | None:
    """None while the round is open, and if it was cancelled."""
    stamp = RoundResult.objects.filter(round=round).values_list("stamp", flat=True).first()
    return _round_statistics(stamp) if stamp else None


def statistics_before(round: Round) -> RoundStatistics | None:
    last = round_before(round)
    return statistics_of(last) if last else None


@cached
def _round_statistics(stamp: UUID) -> RoundStatistics:
    arrays = unpack(RoundResult.objects.values_list("tallies", flat=True).get(stamp=stamp))
    keys, expert_ids = arrays.pop("keys").astype(str), arrays.pop("expert_ids")
    # Format 1 counted an answer on a factor as an answer to each quantity under it.
    is_format_1 = arrays.pop("format", None) is None
    tallies = Tallies(**arrays)
    if is_format_1:
        round = Round.objects.get(result__stamp=stamp)
        if answers := answers_of(round):
            tallies = tally(baseline_for(round.cycle).mean, answers)
    return RoundStatistics(keys.tolist(), expert_ids.tolist(), tallies)
