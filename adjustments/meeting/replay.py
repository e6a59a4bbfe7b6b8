"""The draft that a list of decisions leads to, built on the longest start already worked out."""

from threading import Lock
from weakref import WeakKeyDictionary

from adjustments.meeting.arithmetic.draft import Draft
from adjustments.meeting.inputs import MeetingInputs
from adjustments.meeting.models import Decision
from adjustments.meeting.proposals import Proposal
from planning.caching import cached

# The drafts that the cache still holds, each with the ids of its decisions.
_KNOWN: WeakKeyDictionary[Draft, tuple[int, ...]] = WeakKeyDictionary()
_LOCK = Lock()


@cached
def replay(inputs: MeetingInputs, ids: tuple[int, ...]) -> Draft:
    """The terms of a saved decision never change, so its id names them."""
    with _LOCK:
        known = list(_KNOWN.items())
    starts = [one for one, own in known if one.start is inputs.start and ids[: len(own)] == own]
    earlier = max(starts, key=lambda one: len(one.moves), default=None)
    missing = ids[len(earlier.moves) :] if earlier else ids
    decisions = Decision.objects.select_related("plan").in_bulk(missing)
    moves = [Proposal.of(decisions[pk]).move(inputs) for pk in missing]
    draft = earlier.after(*moves) if earlier else Draft(inputs.start, moves)
    with _LOCK:
        _KNOWN[draft] = ids
    return draft
