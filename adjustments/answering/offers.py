"""Earlier answers that a question page offers again. None counts until the expert saves it."""

from django.db.models import Q
from django.utils.translation import gettext as _

from adjustments.estimates.answers import Kind
from adjustments.estimates.expert_round import ExpertRound
from adjustments.estimates.models import Estimate
from adjustments.estimates.questions import Question


def offers_for(expert_round: ExpertRound, question: Question) -> dict[str, Estimate]:
    """By key: from an earlier round, a factor that was merged into this one, or the last cycle."""
    own = (
        Estimate.objects.current()
        .filter(expert=expert_round.panelist.expert_id)
        .select_related("round")
    )
    own = own.filter(kind__in=[Kind.FACTOR, Kind.DIRECT, Kind.NO_CHANGE])
    keys = [subject.key for subject in question.subjects]
    offers = {}
    if factor := question.factor:
        key_of = {
            one.scope: f"f{pk}"
            for pk, one in expert_round.factor_scopes.items()
            if f"f{pk}" in keys
        }
        kin = Q(factor_scope__factor=factor.continues_id or 0) | Q(
            factor_scope__factor__merged_into=factor
        )
        for estimate in own.filter(kin).select_related("factor_scope"):
            if estimate.factor_scope and (key := key_of.get(estimate.factor_scope.scope)):
                offers[key] = estimate
            elif len(keys) == 1 and not estimate.in_units:
                # A percentage means the same on another scope; units do not.
                offers.setdefault(keys[0], estimate)
    if expert_round.cycle.carry:  # What is not there already was withdrawn.
        return offers
    earlier = own.filter(
        round__cycle=expert_round.cycle, round__number__lt=expert_round.round.number, key__in=keys
    )
    return offers | {estimate.key: estimate for estimate in earlier}


def offer_note(expert_round: ExpertRound, offer: Estimate) -> str:
    if offer.round.cycle_id != expert_round.cycle.pk:
        return _("Your answer from the last cycle is filled in. It counts only once you save it.")
    if offer.round_id == expert_round.round.pk:
        return _("Your answer to a merged factor is filled in. It counts only once you save it.")
    note = _("Your answer from round %(number)s is filled in. It counts only once you save it.")
    return note % {"number": offer.round.number}
