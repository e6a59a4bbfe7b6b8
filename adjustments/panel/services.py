from collections.abc import Iterable, Mapping

from django.db import transaction

from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.edits import require_positive, required_text
from adjustments.cycles.locks import lock_cycle_and_panel, require_state
from adjustments.cycles.models import BEFORE_MEETING, Cycle, WeightScheme
from adjustments.panel.locks import lock_panelist
from adjustments.panel.models import Panelist
from adjustments.panel.selectors import coverage_label
from adjustments.panel.weights import manual_amounts
from adjustments.rounds.notices import announce_territory, invite
from planning.accounts.access import admitted_to, require_admitted
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.catalogue.dimensions import LEVELS
from planning.edits import changed_first
from planning.portfolios.scopes import NO_SERIES
from planning.text import Message, Refusal

Coverage = Mapping[str, Iterable[int]]


def seat_panel(cycle: Cycle, last: Cycle | None, experts: Iterable[User] | None) -> None:
    """Fill a new cycle's panel. Those who sat on the last one keep their territory and ratings."""
    before = {one.expert: one for one in last.panel.select_related("expert")} if last else {}
    if experts is None:
        admitted = set(admitted_to(cycle.portfolio_id).filter(is_expert=True))
        experts = [expert for expert in before if expert in admitted]
    panel = []
    for expert in dict.fromkeys(experts):
        _require_expert(expert, cycle, on="experts")
        earlier = before.get(expert, Panelist())
        kept = {name: getattr(earlier, name) for name in ("coverage", "manual_weight", "ratings")}
        panel.append(Panelist(cycle=cycle, expert=expert, **kept))
    Panelist.objects.bulk_create(panel)


@transaction.atomic
def set_panelist(
    *,
    actor: User,
    cycle: Cycle,
    expert: User,
    coverage: Coverage | None = None,
    version: int | None = None,
) -> Panelist:
    """Put an expert on the panel, or change what they cover."""
    actor.require(Role.PLANNER)
    cycle = lock_cycle_and_panel(cycle)
    _require_expert(expert, cycle, on="expert")
    wanted = _checked_coverage(cycle, coverage or {})
    index = baseline_for(cycle).index
    panelist, is_new = cycle.panel.get_or_create(expert=expert, defaults={"coverage": wanted})
    open_round = cycle.rounds.filter(closed_at=None).first()
    if not is_new:
        if wanted == panelist.coverage:
            return panelist
        if version not in (None, panelist.version):
            raise changed_first(
                stored=coverage_label(index, panelist.coverage),
                typed=coverage_label(index, wanted),
            )
        panelist.coverage = wanted
        panelist.version += 1
        panelist.save(update_fields=["coverage", "version"])
        if open_round:
            announce_territory(open_round, expert)
    elif open_round:
        invite(open_round, [expert])
    summary = Message(
        "%(expert)s answers for %(coverage)s in %(cycle)s",
        expert=expert,
        coverage=coverage_label(index, wanted),
        cycle=cycle,
    )
    record(actor, "panel.set", cycle, summary, planners_only=True)
    return panelist


@transaction.atomic
def remove_panelist(*, actor: User, cycle: Cycle, expert: User) -> None:
    """Closed rounds stay as they are. Answers in the open one are kept but no longer count."""
    actor.require(Role.PLANNER)
    cycle = lock_cycle_and_panel(cycle)
    if cycle.panel.filter(expert=expert).delete()[0]:
        summary = Message("Took %(expert)s off the panel of %(cycle)s", expert=expert, cycle=cycle)
        record(actor, "panel.remove", cycle, summary, planners_only=True)


@transaction.atomic
def set_manual_weights(
    *,
    actor: User,
    cycle: Cycle,
    weights: Mapping[int, float],
    reason: str,
    version: int | None = None,
) -> None:
    """`weights` are by user id, in any scale. This also chooses the manual scheme."""
    actor.require(Role.PLANNER)
    cycle = lock_cycle_and_panel(cycle)
    reason = required_text(reason, Message("Say why the weights differ."), "reason")
    panel = list(cycle.panel.all())
    if set(weights) != {panelist.expert_id for panelist in panel}:
        raise Refusal("Give a weight for each expert on the panel, and for nobody else.")
    stored, typed = manual_amounts(panel), [weights[one.expert_id] for one in panel]
    if version not in (None, cycle.version) and cycle.weight_reason and stored != typed:
        raise changed_first(stored=stored, typed=typed)
    for panelist, weight in zip(panel, typed, strict=True):
        require_positive(weight, f"weight_{panelist.expert_id}")
        panelist.manual_weight = weight
    Panelist.objects.bulk_update(panel, ["manual_weight"])
    cycle.weight_scheme, cycle.weight_reason = WeightScheme.MANUAL, reason
    cycle.version += 1
    cycle.save(update_fields=["weight_scheme", "weight_reason", "version"])
    summary = Message("Set the weights of %(cycle)s: %(reason)s", cycle=cycle, reason=reason)
    details = {str(expert): weight for expert, weight in weights.items()}
    record(actor, "panel.weights", cycle, summary, details=details, planners_only=True)


@transaction.atomic
def rate_peers(*, actor: User, cycle: Cycle, ratings: Mapping[int, int]) -> None:
    """By colleague's user id: +1 if the actor is the more experienced, 0 if equal, -1 if less."""
    panelist = lock_panelist(actor, cycle.pk)
    require_state(panelist.cycle, *BEFORE_MEETING)
    colleagues = set(cycle.panel.exclude(expert=actor).values_list("expert_id", flat=True))
    if set(ratings) - colleagues:
        raise Refusal("You can rate yourself only against others on the panel.", on="ratings")
    if set(ratings.values()) - {-1, 0, 1}:
        raise Refusal("A rating is +1, 0 or -1.", on="ratings")
    typed = {str(colleague): int(rating) for colleague, rating in ratings.items()}
    panelist.ratings |= typed
    panelist.save(update_fields=["ratings"])
    summary = Message("Gave peer ratings in %(cycle)s", cycle=panelist.cycle)
    record(actor, "panel.rate", cycle, summary, details=typed, planners_only=True)


def _require_expert(user: User, cycle: Cycle, on: str) -> None:
    if not user.has_role(Role.EXPERT):
        raise Refusal("%(name)s is not an active expert.", on=on, name=user)
    require_admitted(user, cycle.portfolio_id, on=on)


def _checked_coverage(cycle: Cycle, coverage: Coverage) -> dict[str, list[int]]:
    if set(coverage) - set(LEVELS):
        raise Refusal("Coverage is given by %(levels)s.", on="coverage", levels=list(LEVELS))
    wanted = {level: sorted(set(ids)) for level, ids in coverage.items() if ids}
    if not baseline_for(cycle).index.covered_by(wanted).any():
        raise Refusal(NO_SERIES, on="coverage")
    return wanted
