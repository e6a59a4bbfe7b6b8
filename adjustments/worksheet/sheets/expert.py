"""An expert's sheet in an open round: their own forecast, where a saved change is an estimate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any
from uuid import UUID

import numpy as np
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from adjustments.answering.guidance import hints_on
from adjustments.cycles.baseline import CycleBaseline, rows_in
from adjustments.cycles.models import Cycle
from adjustments.delphi.gathering import Gathering
from adjustments.estimates.answers import Answer, Subject
from adjustments.estimates.answers import Kind as AnswerKind
from adjustments.estimates.expert_round import ExpertRound
from adjustments.estimates.models import Estimate
from adjustments.estimates.services import save_estimates
from adjustments.factors.prices import prices_for
from adjustments.panel.locks import lock_panelist
from adjustments.panel.models import Seat
from adjustments.worksheet.edits import Edit, Kind, Preview
from adjustments.worksheet.sheets.base import Cell, Sheet, burden, overlap, share_of
from adjustments.worksheet.sheets.own_forecast import (
    UNANSWERED,
    OwnForecast,
    Split,
    own_forecast_of,
)
from planning.arrays import Floats, Mask
from planning.caching import cached
from planning.catalogue.scope import Scope
from planning.text import Conflict, Message, Refusal

MOST_ANSWERS = 10_000
_HINTED = 24
_WITHDRAWING = (Kind.CLEAR, Kind.NO_CHANGE)


class ExpertSheet(Sheet):
    cycle: Cycle
    kind, label, role = "own", _("My forecast"), "own"
    first_lines = ("baseline", "last_year", "previous", "target")

    def __init__(self, expert_round: ExpertRound) -> None:
        self.expert_round, self.cycle = expert_round, expert_round.cycle
        cycle, index = self.cycle, expert_round.cycle_baseline.index
        expert = expert_round.panelist.expert
        super().__init__(expert, cycle.portfolio, index, cycle.periods, prices_for(cycle))
        self.visible, self.is_blind = expert_round.covers, expert_round.is_blind
        unsold = range(self.sold_through + 1, cycle.periods.stop)
        self.open_periods = overlap(cycle.open_periods, unsold)
        # Wherever nobody adjusted it, the last plan is a baseline too.
        hidden = ("baseline", "previous") if expert_round.is_blind else ()
        self.lines = [name for name in self.first_lines if name not in hidden]

    @cached_property
    def own(self) -> OwnForecast:
        expert_round = self.expert_round
        stamps = (
            *(self.cycle.version, expert_round.panelist.version, expert_round.is_blind),
            *(expert_round.round.pk, self.user.pk, self.portfolio.history_stamp),
            expert_round.estimates.values_list("pk", "submission").last(),
            *(
                (one.pk, one.scope, one.factor.open_periods)
                for one in expert_round.all_factor_scopes
            ),
        )
        return _own(_Key(expert_round.cycle_baseline, stamps, self))

    @cached_property
    def saved(self) -> Preview:
        return Preview(self.own.values, self._marks(self.own, self.own.widths))

    def forecast(self, name: str) -> Floats:
        return self.expert_round.cycle_baseline.mean

    def preview(self, edits: Sequence[Edit]) -> Preview:
        if not edits:
            return super().preview(edits)
        preview, answers = self._try(edits)
        preview.hints = [hint.text for hint in hints_on(self.expert_round, answers[:_HINTED])]
        return preview

    @transaction.atomic
    def save(self, edits: Sequence[Edit], reason: str, options: Mapping[str, Any]) -> UUID | None:
        round = self.expert_round.round
        sheet = ExpertSheet(ExpertRound.of(round, lock_panelist(self.user, self.cycle.pk)))
        preview, answers = sheet._try(edits)
        preview.require_sound()
        if not answers:
            raise Refusal("These changes leave your forecast as it is.", on="changes")
        if not reason.strip() and any(one.kind == AnswerKind.DIRECT for one in answers):
            raise Refusal("Give a justification: what do you know?", on="reason")
        words = {"justification": reason, "outside_reason": options.get("outside_reason", "")}
        stored = sheet.expert_round.current([one.subject.key for one in answers])
        answers = [
            replace(_with_range(one, stored.get(one.subject.key)), **words) for one in answers
        ]
        confirmed = bool(options.get("confirmed"))
        saved = save_estimates(actor=self.user, round=round, answers=answers, confirmed=confirmed)
        earlier = {one.pk for one in stored.values()}
        return next((one.submission for one in saved if one.pk not in earlier), None)

    @transaction.atomic
    def undo(self, batch: UUID) -> None:
        estimates = self.expert_round.estimates
        given = list(estimates.filter(submission=batch))
        if not given or any(one.replaced_at for one in given):
            raise Conflict("These answers have been changed since, so they cannot be undone.")
        replaced = {one.key: one for one in estimates.filter(replaced_at=given[0].given_at)}
        answers = [
            replace(
                Answer.repeating(replaced[one.key])
                if one.key in replaced
                else Answer(AnswerKind.PASS, Subject.from_key(one.key)),
                version=one.version,
            )
            for one in given
        ]
        save_estimates(
            actor=self.user, round=self.expert_round.round, answers=answers, confirmed=True
        )

    def _try(self, edits: Sequence[Edit]) -> tuple[Preview, list[Answer]]:
        withdrawn = self._withdrawn([edit for edit in edits if edit.kind in _WITHDRAWING])
        own = self.own.without(list(withdrawn)) if withdrawn else self.own
        answers = {one: Answer(AnswerKind.PASS, one) for one in withdrawn.values()}
        preview, widths = Preview(own.values.copy(), {}), own.widths.copy()

        def apply(edit: Edit, cell: Cell) -> Message | None:
            if edit.kind in (Kind.LOCK, Kind.UNLOCK):
                raise Refusal("Only planners and approvers lock the plan.")
            if edit.kind == Kind.CLEAR:
                return None
            at = cell.rows, cell.columns
            before = preview.values[at]
            asked = np.broadcast_to(self.expert_round.asked[cell.rows, None], before.shape)
            if not asked.any():
                raise Refusal("These series do not go to the experts in this cycle.")
            # Narrower answers stay as they are, unless nothing else is left to move.
            free = asked & (widths[at] >= len(cell.rows))
            moves_all = not free.any()
            free = asked if moves_all else free
            if edit.kind == Kind.NO_CHANGE:
                after = np.where(free, own.unquantified[at], before)
            else:
                after = _spread(edit, cell, before, free, own.shares[at])
            given = self._answers(edit, cell, after, free, widths, answers)
            if len(answers) + len(given) > MOST_ANSWERS:
                raise Refusal("This would take too many answers. Type it on narrower rows.")
            preview.values[at] = after
            for answer, rows, column in given:
                answers.pop(answer.subject, None)
                answers[answer.subject] = answer
                widths[rows, column] = len(rows)
            if edit.kind == Kind.NO_CHANGE:
                return None
            if own.is_blind and own.by_factors[at][free].any():
                return Message("This quantity replaces your answer on a factor here.")
            if moves_all:
                return Message("You had answered every series here, so they all move.")
            return burden(before * cell.weights, after * cell.weights, free)

        self.try_each(edits, preview, apply)
        preview.marks = self._marks(own, widths)
        return preview, list(answers.values())

    def _answers(
        self,
        edit: Edit,
        cell: Cell,
        block: Floats,
        free: Mask,
        widths: np.ndarray,
        pending: Mapping[Subject, Answer],
    ) -> list[tuple[Answer, Any, int]]:
        """Each with the rows and the column that it answers."""
        given, whole = [], rows_in(self.index, edit.scope)
        changed, values = np.zeros(len(self.index), dtype=bool), np.zeros(len(self.index))
        has_number, shares = edit.kind != Kind.NO_CHANGE, self.own.shares

        def is_given(period: int, scope: Scope) -> bool:
            subject = Subject(None, scope, period)
            if subject in pending:
                return pending[subject].kind != AnswerKind.PASS
            return subject.key in self._given_keys

        for at, period in enumerate(cell.periods):
            column = cell.columns.start + at
            changed[cell.rows], values[cell.rows] = free[:, at], block[:, at]
            said = values if has_number else shares[:, column]
            arrays = changed, said, shares[:, column], widths[:, column]
            split = Split(self.index, *arrays, partial(is_given, period))
            for scope, rows in split.parts(edit.scope, whole):
                answer = Answer(AnswerKind.NO_CHANGE, Subject(None, scope, period))
                if has_number:
                    answer = Answer.directly(scope, period, float(f"{values[rows].sum():.13g}"), "")
                given.append((answer, rows, column))
                if len(given) > MOST_ANSWERS:
                    return given
        return given

    def _withdrawn(self, edits: list[Edit]) -> dict[int, Subject]:
        """By id, the expert's direct answers that lie wholly inside these cells."""
        if not edits:
            return {}
        inside, answers = np.zeros(self.own.values.shape, dtype=bool), self.own.answers
        for edit in edits:
            inside[
                self.rows(edit.scope), self.columns(overlap(edit.periods, self.open_periods))
            ] = 1
        ids = {
            pk
            for pk, group, column in answers.directs[["id", "group", "column"]].tolist()
            if inside[answers.rows(group), column].all()
        }
        return {pk: Subject.from_key(key) for key, pk in self._given_keys.items() if pk in ids}

    @cached_property
    def _given_keys(self) -> dict[str, int]:
        return dict(self.expert_round.estimates.given().values_list("key", "pk"))

    def _marks(self, own: OwnForecast, widths: np.ndarray) -> dict[str, Mask]:
        answered = (widths != UNANSWERED) | own.by_factors
        if not self._carried_ids:
            return {"answered": answered}
        is_same = widths == own.widths
        carried = np.isin(own.estimate_ids, self._carried_ids) & is_same
        return {"answered": answered & ~carried, "carried": carried}

    @cached_property
    def _carried_ids(self) -> list[int]:
        standing = self.expert_round.estimates.filter(replaced_at=None)
        return list(standing.exclude(carried_from=None).values_list("pk", flat=True))


def _spread(edit: Edit, cell: Cell, block: Floats, free: Mask, shares: Floats) -> Floats:
    """The block with its free cells changed in proportion, or by `shares` where they are empty."""
    if edit.kind == Kind.PERCENT:
        if not block[free].sum() > 0:
            raise Refusal("There is no number here to change yet. Type a quantity.")
        return np.where(free, block * (1 + edit.value / 100), block)
    wanted, prices = (
        share_of(edit, cell, block, free)[1],
        np.broadcast_to(cell.weights, block.shape),
    )
    for weights in (block, shares, np.ones(block.shape)):
        if (worth := (weights * prices)[free].sum()) > 0:
            return np.where(free, weights * (wanted / worth), block)
    raise Refusal("These series have no price. Type a quantity instead.")


def _with_range(answer: Answer, stored: Estimate | None) -> Answer:
    """A range given on the question's own page is kept for as long as it holds the quantity."""
    if stored is None or stored.low is None or stored.high is None or answer.value is None:
        return answer
    holds = stored.low <= answer.value <= stored.high
    return replace(answer, low=stored.low, high=stored.high) if holds else answer


@dataclass(frozen=True, slots=True)
class _Key:
    cycle_baseline: CycleBaseline
    stamps: tuple[Any, ...]
    sheet: ExpertSheet = field(compare=False)


@cached
def _own(key: _Key) -> OwnForecast:
    sheet, expert_round = key.sheet, key.sheet.expert_round
    alone = [expert_round.panelist], [Seat(weight=1)]
    answers, shares = Gathering(expert_round.round, *alone).answers, key.cycle_baseline.mean
    if expert_round.is_blind:
        start = sheet.portfolio.grain.year_before(sheet.periods.start)
        shares = sheet.sales(range(start, start + len(sheet.periods)), False).values.clip(min=0)
    return own_forecast_of(answers, shares, expert_round.is_blind)
