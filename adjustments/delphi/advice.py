"""Whether another round is worth the experts' time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from adjustments.consensus.arithmetic.tallies import mean_move
from adjustments.cycles.models import JudgmentSettings
from adjustments.estimates.limits import unchecked_in
from adjustments.estimates.models import Estimate
from adjustments.estimates.statistics import RoundStatistics, statistics_before, statistics_of
from adjustments.rounds.models import Round
from adjustments.rounds.selectors import round_before
from planning.text import Message, counted

# An answer this far from the median, as a share of the baseline, is more than a difference of view.
_FAR = 0.25


@dataclass(frozen=True)
class Verdict:
    """Spread and movement are shares of the baseline, averaged over the questions."""

    should_stop: bool
    advice: Message
    spread: float | None = None
    movement: float | None = None
    # How many questions are left with a spread above the limit.
    disputed: int = 0
    # What the round before had and this one lacks.
    losses: Sequence[Message] = ()
    # What the spread and the movement do not show.
    warnings: Sequence[Message] = ()


def verdict_on(round: Round, settings: JudgmentSettings) -> Verdict | None:
    round_statistics = statistics_of(round)
    if round_statistics is None:
        return None
    if not round.respondents:
        return Verdict(False, Message("Nobody answered, so this round changes nothing."))
    if round.is_set_aside:
        return Verdict(False, Message("This round was set aside, so it changes nothing."))
    return replace(
        _advice(round, settings, round_statistics),
        losses=[] if round.cycle.carry else list(_losses(round, round_statistics)),
        warnings=list(_warnings(round, settings, round_statistics)),
    )


def unchecked_warning(round: Round) -> Message | None:
    if count := len(unchecked_in(round)):
        return counted(
            "%(count)s blind answer is beyond the limits, and its author has not confirmed it.",
            "%(count)s blind answers are beyond the limits, and have not been confirmed.",
            count,
        )
    return None


def _warnings(
    round: Round, settings: JudgmentSettings, round_statistics: RoundStatistics
) -> Iterator[Message]:
    if unchecked := unchecked_warning(round):
        yield unchecked
    unconfirmed = Estimate.objects.unconfirmed().filter(expert__in=round_statistics.expert_ids)
    if count := unconfirmed.filter(round=round).values("expert").distinct().count():
        yield counted(
            "%(count)s expert did not confirm their earlier answers, which stand.",
            "%(count)s experts did not confirm their earlier answers, which stand.",
            count,
        )
    tallies = round_statistics.tallies
    is_close = np.round(tallies.spreads, 9) <= settings.small_spread / 100
    furthest = np.abs(tallies.summary[:, [0, 4]] - tallies.summary[:, [2]]).max(axis=1)
    if count := int((is_close & (tallies.relative(furthest) > _FAR)).sum()):
        yield counted(
            "On %(count)s question most agree, but someone stands far from them. Read why.",
            "On %(count)s questions most agree, but someone stands far from them. Read why.",
            count,
        )


def _losses(round: Round, round_statistics: RoundStatistics) -> Iterator[Message]:
    earlier = round_before(round)
    if earlier is None or (before := statistics_of(earlier)) is None:
        return
    if round.respondents < earlier.respondents:
        yield Message(
            "Experts who answered: %(now)s, against %(then)s in round %(number)s.",
            now=round.respondents,
            then=earlier.respondents,
            number=earlier.number,
        )
    silent = sum(
        key.startswith("f") and not count and before.of(key) is not None
        for key, count in zip(
            round_statistics.keys, round_statistics.tallies.counts.tolist(), strict=True
        )
    )
    if silent:
        yield counted(
            "%(count)s question on a factor has lost all its answers.",
            "%(count)s questions on factors have lost all their answers.",
            silent,
        )


def _advice(round: Round, settings: JudgmentSettings, round_statistics: RoundStatistics) -> Verdict:
    spreads = round_statistics.tallies.spreads[round_statistics.tallies.is_anonymous]
    if not len(spreads):
        advice = Message(
            "No question had three answers, so another round would have nothing to feed back. "
            "Go to the meeting."
        )
        return Verdict(True, advice)
    spread, movement = float(spreads.mean()), _movement(statistics_before(round), round_statistics)
    disputed = int((spreads.round(9) > settings.small_spread / 100).sum())
    stop = _reason_to_stop(round, settings, spread, movement, disputed)
    return Verdict(
        stop is not None,
        stop or Message("The answers are still far apart. Another round may bring out why."),
        spread,
        movement,
        disputed,
    )


def _reason_to_stop(
    round: Round, settings: JudgmentSettings, spread: float, movement: float | None, disputed: int
) -> Message | None:
    if np.round(spread, 9) <= settings.small_spread / 100:
        if not disputed:
            return Message("Stop here: the spread is small.")
        return counted(
            "Stop here: the spread is small, except on %(count)s question.",
            "Stop here: the spread is small, except on %(count)s questions.",
            disputed,
        )
    if movement is not None and np.round(movement, 9) <= settings.small_move / 100:
        return Message("Stop here: the answers have hardly moved since the round before.")
    if round.number >= settings.most_rounds:
        return counted(
            "Stop here: %(count)s round is the limit.",
            "Stop here: after %(count)s rounds, more would only wear the experts down.",
            round.number,
        )
    return None


def _movement(before: RoundStatistics | None, after: RoundStatistics) -> float | None:
    if before is None:
        return None
    earlier = np.full(after.tallies.values.shape, np.nan)
    rows = [(row, before.row_of[key]) for key, row in after.row_of.items() if key in before.row_of]
    if not rows:
        return None
    now, then = np.array(rows).T
    _, columns, old_columns = np.intersect1d(
        after.expert_ids, before.expert_ids, return_indices=True
    )
    earlier[np.ix_(now, columns)] = before.tallies.values[np.ix_(then, old_columns)]
    moves = after.tallies.relative(mean_move(earlier, after.tallies.values))
    comparable = now[after.tallies.in_percent[now] == before.tallies.in_percent[then]]
    moves = moves[comparable][after.tallies.is_anonymous[comparable]]
    return float(np.nanmean(moves)) if np.isfinite(moves).any() else None
