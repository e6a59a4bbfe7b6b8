from adjustments.cycles.models import Cycle
from adjustments.rounds.models import Round


def final_round(cycle: Cycle) -> Round | None:
    """A round that nobody answered, or that was set aside, leaves the one before it standing."""
    return cycle.rounds.counting().last()


def round_before(round: Round) -> Round | None:
    if round.number <= 1:
        return None
    earlier = Round.objects.asked().filter(cycle=round.cycle_id, number__lt=round.number)
    return earlier.counting().last()
