from django.http import Http404

from adjustments.consensus.results import Consensus
from adjustments.consensus.selectors import consensus_of
from adjustments.cycles.access import LEADERS, sees_names
from adjustments.cycles.baseline import baseline_for
from adjustments.delphi.freezing import consensus_so_far
from adjustments.rounds.models import Round
from planning.accounts.models import User


def may_read(user: User, round: Round) -> bool:
    """An open round's consensus would give away its answers."""
    return sees_names(user) if round.is_open else user.has_role(*LEADERS)


def consensus_for(user: User, round: Round) -> Consensus:
    if not may_read(user, round):
        raise Http404
    if round.is_open:
        return consensus_so_far(round)
    return (
        consensus_of(round) if round.respondents else Consensus.of(baseline_for(round.cycle), None)
    )
