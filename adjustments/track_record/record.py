"""What the record gives back to the month: weights, guidance, a refinement and a review."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

import numpy as np
from django.conf import settings

from adjustments.cycles.models import Cycle
from adjustments.track_record.cues import ActualsAndDrivers, levels_of
from adjustments.track_record.models import Adoption, ExpertScorecard, Scorecard
from adjustments.track_record.statistics.cases import Figures, sums
from adjustments.track_record.statistics.formats import current_record
from adjustments.track_record.statistics.refinements import RoundForecasts, refined
from adjustments.track_record.statistics.weights import TrackRecord, weights_from
from adjustments.track_record.statistics.wording import REFINEMENT_NAMES, record_sentence
from adjustments.track_record.steps import stairs
from forecasting.runs.selectors import baseline_of
from planning.accounts.models import User
from planning.arrays import Floats, Ints, unpack
from planning.portfolios.models import Portfolio
from planning.text import Message

_FEWEST_FOR_GUIDANCE = 5
_RECENT_PERIODS = 6


@dataclass(frozen=True)
class TrackWeight:
    """`relative_error` is own RMSE over the panel's; None with no record, or a private one."""

    weight: float
    cases: int
    judgments: int
    relative_error: float | None


@dataclass(frozen=True)
class PastForecast:
    period: int
    baseline: float
    forecast: float
    actual: float


class OwnForecast(Protocol):
    @property
    def expert_id(self) -> int: ...
    @property
    def weight(self) -> float: ...
    @property
    def value(self) -> Floats: ...


def track_record_weights(
    portfolio: Portfolio, expert_ids: Sequence[int], as_of: datetime
) -> dict[int, TrackWeight]:
    scorecards = Scorecard.objects.filter(portfolio=portfolio)
    since = scorecards.values_list("known_since", flat=True).first() or {}
    known = {int(period) for period in since if datetime.fromisoformat(since[period]) <= as_of}
    stored = dict(portfolio.expert_scorecards.values_list("expert", "report__record"))
    records = [
        TrackRecord.of(
            [current_record(part) for part in stored.get(expert) or () if part["period"] in known]
        )
        for expert in expert_ids
    ]
    return {
        expert: TrackWeight(
            weight,
            record.cases,
            round(record.judgments),
            None if settings.PRIVATE_FEEDBACK else record.relative_error,
        )
        for expert, record, weight in zip(
            expert_ids, records, weights_from(records).tolist(), strict=True
        )
    }


def own_record(
    expert: User, portfolio: Portfolio, factor_kind_id: int | None = None, direction: int = 1
) -> Message | None:
    """How this kind of adjustment has gone for the expert. No kind means direct quantities."""
    cards = ExpertScorecard.objects.filter(portfolio=portfolio, expert=expert)
    by_direction = cards.values_list("report__guidance", flat=True).first() or {}
    for row in by_direction.get("up" if direction > 0 else "down", ()):
        if row["key"] == (factor_kind_id or 0) and row["judgments"] >= _FEWEST_FOR_GUIDANCE:
            return record_sentence(row, is_raise=direction > 0)
    return None


def recent_forecasts(
    expert: User, portfolio: Portfolio, series_ids: Ints | Sequence[int]
) -> list[PastForecast]:
    """Oldest first, summed over those of the series that the expert forecast in each period."""
    cards = ExpertScorecard.objects.filter(portfolio=portfolio, expert=expert)
    stored = cards.values_list("recent", flat=True).first()
    if stored is None:
        return []
    recent = unpack(stored)
    chosen = np.isin(recent["series"], series_ids)
    periods, groups = np.unique(recent["period"][chosen], return_inverse=True)
    totals = (sums(groups, recent[name][chosen]) for name in ("baseline", "forecast", "actual"))
    columns = (column[-_RECENT_PERIODS:].tolist() for column in (periods, *totals))
    return [PastForecast(*row) for row in zip(*columns, strict=True)]


def adopted_correction(
    cycle: Cycle, baseline: Floats, consensus: Floats, own: Iterable[OwnForecast]
) -> tuple[Message, Floats] | None:
    """The refinement's name and the refined consensus. Call it once, as the round closes."""
    adoptions = Adoption.objects.filter(portfolio=cycle.portfolio_id)
    adopted = adoptions.values_list("correction", "portfolio__scorecard__fitted").first()
    name, fitted = adopted or ("", None)
    if not name or not fitted:
        return None
    run = baseline_of(cycle.run)
    answers = [(one, np.flatnonzero(~np.isnan(one.value))) for one in own]
    if not answers:
        return None
    counts = [len(cells) for _, cells in answers]
    now = RoundForecasts(
        baseline=baseline.ravel(),
        consensus=consensus.ravel(),
        level=np.repeat(levels_of(run), baseline.shape[1]),
        cues=_cues(cycle) if name == "expert_model" else {},
        cell=np.concatenate([cells for _, cells in answers]),
        expert=np.repeat([one.expert_id for one, _ in answers], counts),
        weight=np.repeat([one.weight for one, _ in answers], counts),
        forecast=np.concatenate([one.value.ravel()[cells] for one, cells in answers]),
    )
    return REFINEMENT_NAMES[name], refined(name, fitted, now).reshape(baseline.shape)


def last_review(portfolio: Portfolio) -> Figures | None:
    """The newest plan that has outcomes, for `adjustments/feedback/review.html`. No names."""
    scorecards = Scorecard.objects.filter(portfolio=portfolio)
    review = scorecards.values_list("report__review", flat=True).first()
    return review and review | {"portfolio": portfolio, "stairs": stairs(review)}


def _cues(cycle: Cycle) -> dict[str, Floats]:
    approved = cycle.portfolio.cycles.filter(state=Cycle.State.APPROVED)
    before = approved.filter(first_period__lt=cycle.first_period).order_by("first_period", "pk")
    earlier = before.last()
    cues = ActualsAndDrivers(cycle.portfolio, cycle.periods).cues(
        baseline_of(cycle.run), baseline_of(earlier.run) if earlier else None, cycle.horizon
    )
    return {name: cue.ravel() for name, cue in cues.items()}
