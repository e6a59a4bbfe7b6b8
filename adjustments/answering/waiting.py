"""What is asked of an expert, for the home page and for their own list."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from adjustments.cycles.models import BEFORE_MEETING
from adjustments.estimates.expert_round import ExpertRound
from adjustments.estimates.limits import unchecked_answers
from adjustments.estimates.questions import Checklist
from adjustments.panel.access import visible_panelists
from adjustments.panel.models import Panelist
from adjustments.panel.selectors import owes_ratings
from planning.accounts.models import User
from planning.web.menus import Waiting


def items_for(user: User) -> Iterator[Waiting]:
    return (item for item, is_needed in asks_of(user) if is_needed)


def asks_of(user: User) -> Iterator[tuple[Waiting, bool]]:
    """An item for each cycle that takes judgment, and whether it still needs the expert."""
    own = visible_panelists(user).filter(expert=user, cycle__state__in=BEFORE_MEETING)
    for panelist in own if user.is_expert else ():
        yield _ask(panelist)


def _ask(panelist: Panelist) -> tuple[Waiting, bool]:
    cycle = panelist.cycle
    round = cycle.rounds.filter(closed_at=None).first()
    checklist = Checklist(ExpertRound.of(round, panelist)) if round else None
    if owes_ratings(panelist) and (checklist is None or checklist.is_done):
        detail = _("Rate your experience beside your colleagues'. It takes a minute.")
        path = reverse("panel:ratings", args=[cycle.pk])
        return Waiting(str(cycle), detail, path, _("Give peer ratings"), order=12), True
    if round is None or checklist is None:
        detail = _("No round is open. If you know of something ahead, propose it as a factor.")
        path = reverse("factors:add", args=[cycle.pk])
        return Waiting(str(cycle), detail, path, _("Propose a factor")), False
    title, path = f"{cycle} · {round}", reverse("estimates:round", args=[round.pk])
    if checklist.is_done and unchecked_answers(checklist.expert_round):
        detail = _("A blind answer is far from the baseline. Confirm it, or revise it.")
        return Waiting(title, detail, path, _("Review"), round.due_on, 10), True
    if checklist.is_done:
        detail = _("You have finished. You can change your answers until the round closes.")
        return Waiting(title, detail, path, _("Review"), round.due_on), False
    count = max(len(checklist.open_questions), 1)
    detail = ngettext("%(count)s question is waiting.", "%(count)s questions are waiting.", count)
    return Waiting(
        title, detail % {"count": count}, path, pgettext("button", "Answer"), round.due_on, 10
    ), True
