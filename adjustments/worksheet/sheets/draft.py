"""The planner's sheet: a cycle's plan as it stands, where a saved change is a decision."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any
from uuid import UUID

import numpy as np
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from adjustments.consensus.arithmetic.rounding import MOST_DECIMALS, round_to
from adjustments.cycles.models import UNFINISHED, Cycle
from adjustments.cycles.selectors import last_cycle
from adjustments.meeting.approval import reopen
from adjustments.meeting.arithmetic.draft import Draft
from adjustments.meeting.arithmetic.moves import Move
from adjustments.meeting.decisions import undo_decision, write_batch
from adjustments.meeting.inputs import HELD
from adjustments.meeting.models import DecisionKind
from adjustments.meeting.proposals import Proposal
from adjustments.meeting.state import MeetingState, writing_to
from adjustments.plans.access import DECIDERS
from adjustments.plans.selectors import plan_of
from adjustments.worksheet.edits import ACTIONS, MOST_EDITS, Edit, Kind, Preview
from adjustments.worksheet.sheets.base import Cell, Sheet, burden, overlap, share_of
from planning.accounts.models import User
from planning.arrays import Floats, Ints, Mask
from planning.text import Conflict, Message, Refusal


class DraftSheet(Sheet):
    cycle: Cycle
    kind = "draft"
    shows_alerts = True
    lines = (
        *("baseline", "consensus", "pessimistic", "optimistic", "previous", "last_year"),
        *("target", "capacity", "orders", "lagged"),
    )

    def __init__(self, user: User, meeting_state: MeetingState) -> None:
        self.meeting_state, self.cycle = meeting_state, meeting_state.cycle
        cycle, index = self.cycle, meeting_state.inputs.index
        super().__init__(user, cycle.portfolio, index, cycle.periods, meeting_state.prices)
        is_current = cycle.state in UNFINISHED or cycle == last_cycle(cycle.portfolio)
        self.is_pinned = not is_current
        if is_current and user.has_role(*DECIDERS):
            self.open_periods = overlap(
                cycle.periods, range(self.sold_through + 1, cycle.periods.stop)
            )
        self.why_closed = (
            _("Only planners and approvers change the plan.")
            if is_current
            else _("This cycle is over, so nothing can be typed.")
        )

    @cached_property
    def saved(self) -> Preview:
        draft = self.meeting_state.draft
        return Preview(draft.plan, _marks(draft))

    def forecast(self, name: str) -> Floats:
        return self.meeting_state.inputs.start.rounded(name)

    def preview(self, edits: Sequence[Edit]) -> Preview:
        if not edits or not self.open_periods:
            return super().preview(edits)
        return self._try(edits)[0]

    def save(self, edits: Sequence[Edit], reason: str, options: Mapping[str, Any]) -> UUID:
        """An approved plan is reopened for the same reason, if the author has agreed to that."""
        self.user.require(*DECIDERS)
        with transaction.atomic():
            if options.get("reopen") and self.open_periods and self.cycle.state not in UNFINISHED:
                plan = plan_of(self.cycle)
                assert plan is not None
                reopen(actor=self.user, plan=plan, reason=reason)
            with writing_to(self.cycle, *UNFINISHED) as meeting_state:
                preview, proposals = DraftSheet(self.user, meeting_state)._try(edits)
                preview.require_sound()
                if not proposals:
                    raise Refusal("These changes leave the plan as it is.", on="changes")
                return write_batch(
                    actor=self.user,
                    meeting_state=meeting_state,
                    proposals=proposals,
                    reason=reason,
                    this_cycle_only=bool(options.get("this_cycle_only")),
                )

    def undo(self, batch: UUID) -> None:
        decision = self.cycle.decisions.filter(batch=batch).first()
        if decision is None:
            raise Conflict("These changes were not saved in this cycle.")
        undo_decision(actor=self.user, decision=decision, with_batch=True)

    def last_changed_by(self, cell: Cell) -> str:
        pk = next(self.decision_ids(cell.rows, cell.columns), None)
        if pk and pk not in self._authors:
            later = self.cycle.decisions.filter(pk__gte=pk - MOST_EDITS).select_related("author")
            self._authors.update((one.pk, str(one.author)) for one in later)
        return self._authors.get(pk or 0, "")

    def decision_ids(self, rows: Ints, columns: slice) -> Iterator[int]:
        """The decisions that touch these cells, the latest first."""
        inside = np.zeros(len(self.index), dtype=bool)
        inside[rows] = True
        ids, moves = self.meeting_state.move_ids, self.meeting_state.draft.moves
        return (
            pk
            for pk, move in zip(reversed(ids), reversed(moves), strict=True)
            if move.columns.start < columns.stop
            and columns.start < move.columns.stop
            and (inside[move.rows[0]] if len(move.rows) == 1 else inside[move.rows].any())
        )

    @cached_property
    def _authors(self) -> dict[int, str]:
        return {}

    def _try(self, edits: Sequence[Edit]) -> tuple[Preview, list[Proposal]]:
        proposals: list[Proposal] = []
        inputs = self.meeting_state.inputs

        def apply(edit: Edit, cell: Cell) -> Message | None:
            is_percent = edit.kind == Kind.PERCENT or self._is_mixed(edit, cell)
            probe = Move(DecisionKind.NUMBER, cell.rows, cell.columns, per_series=is_percent)
            before, free = draft.unconstrained[probe.cells], ~draft.left_alone(probe)
            if edit.kind not in (Kind.LOCK, Kind.UNLOCK) and draft.locked(probe).all():
                raise Refusal("This cell is locked. Unlock it first.")
            for proposal in self._proposals(edit, cell, before, free):
                proposal.check(inputs)
                draft.apply(proposal.move(inputs))
                proposals.append(proposal)
            if edit.kind in ACTIONS or free.all():
                return None
            after = draft.unconstrained[probe.cells]
            return burden(before * cell.weights, after * cell.weights, free)

        with self.meeting_state.draft.extended() as draft:
            preview = Preview(draft.unconstrained, {})
            cells = self.try_each(edits, preview, apply)
        preview.values, preview.marks = draft.plan, _marks(draft)
        if preview.marks["capped"].any():
            for at, cell in cells.items():
                demand, plan = cell.total(draft.unconstrained), cell.total(draft.plan)
                if edits[at].kind not in ACTIONS and abs(demand - plan) > 1e-6:
                    preview.notes[at] = Message(
                        "A cap holds the plan at %(plan)s. The demand of %(demand)s is kept.",
                        plan=plan,
                        demand=demand,
                    )
        return preview, proposals

    def _is_mixed(self, edit: Edit, cell: Cell) -> bool:
        """Money typed over unlike units has no one quantity, so it becomes a percentage."""
        return edit.in_money and self.index.unit(cell.rows) is None

    def _proposals(self, edit: Edit, cell: Cell, block: Floats, free: Mask) -> list[Proposal]:
        def proposal(kind: str, value: float | None = None, **terms: Any) -> Proposal:
            return Proposal(kind, edit.scope, cell.periods, value, **terms)

        def total(value: float) -> Proposal:
            return proposal(DecisionKind.NUMBER, round_to(value, MOST_DECIMALS))

        if edit.kind == Kind.NO_CHANGE:
            raise Refusal("Only experts answer “no change”.")
        if edit.kind == Kind.CLEAR:
            return [proposal(DecisionKind.RELEASE)]
        if edit.kind == Kind.UNLOCK:
            return [proposal(DecisionKind.UNLOCK)]
        if edit.kind == Kind.LOCK:
            # Until the meeting the consensus may still move, so the number is named as well.
            is_named = self.cycle.state not in HELD and self.index.unit(cell.rows) is not None
            named = [total(float(block.sum()))] if is_named and free.any() else []
            return [*named, proposal(DecisionKind.LOCK)]
        if edit.kind == Kind.PERCENT and free.any():
            return [proposal(DecisionKind.PERCENT, edit.value, per_series=True)]
        now, wanted = share_of(edit, cell, block, free)
        if not free.any() and wanted < 1e-6 and edit.kind != Kind.PERCENT:
            return []
        if not free.any():
            raise Refusal(
                "Every series here has a decision or a lock of its own. "
                "Type on the rows under this one, or take their decisions back first."
            )
        if not edit.in_money:
            return [total(float(block[~free].sum()) + wanted)]
        if self._is_mixed(edit, cell):
            if not now:
                raise Refusal("A percentage of zero is zero. Type a number instead.")
            return [proposal(DecisionKind.PERCENT, 100 * (wanted / now - 1), per_series=True)]
        prices = np.broadcast_to(cell.weights, block.shape)[free]
        price = now / block[free].sum() if now else prices.mean()
        if not price:
            raise Refusal("These series have no price. Type a quantity instead.")
        decimals = int(self.meeting_state.inputs.start.decimals[cell.rows[free.any(axis=1)]].max())
        return [total(float(block[~free].sum()) + round_to(wanted / price, decimals))]


def _marks(draft: Draft) -> dict[str, Mask]:
    return {
        "decided": draft.decided,
        "carried": draft.carried,
        "locked": draft.locked_at == draft.locked_at,
        "capped": draft.plan != draft.unconstrained,
    }
