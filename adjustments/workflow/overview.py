"""The planner's next step in a portfolio, from opening a cycle to taking it to the meeting."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from adjustments.cycles.models import Cycle
from adjustments.cycles.selectors import last_cycle
from adjustments.delphi.progress import progress_of
from adjustments.factors.models import Factor
from forecasting.runs.selectors import latest_run
from planning.accounts.models import User
from planning.portfolios.models import Portfolio
from planning.web.dates import format_period
from planning.web.menus import Waiting


def steps_for(user: User, portfolio: Portfolio) -> Iterator[Waiting]:
    if not user.is_planner:
        return
    cycle = last_cycle(portfolio)
    if cycle and cycle.takes_judgment:
        yield _leading(cycle)
        yield from _proposals(cycle)
    elif cycle is None or cycle.state == Cycle.State.APPROVED:
        yield from _opening(portfolio, cycle)


def _opening(portfolio: Portfolio, last: Cycle | None) -> Iterator[Waiting]:
    run, opening = latest_run(portfolio), reverse("cycles:open", args=[portfolio.pk])
    if run is None:
        return
    if run.first_period > (portfolio.last_period or 0):
        if last is None or run.first_period > last.first_period:
            yield Waiting(
                _("%(portfolio)s: open a cycle") % {"portfolio": portfolio},
                _("The baseline from %(period)s on is ready for judgment.")
                % {"period": format_period(portfolio.grain, run.first_period)},
                opening,
                _("Open a cycle"),
                order=30,
            )
    elif last and not run.source and portfolio.runs.first() == run:
        yield Waiting(
            _("%(portfolio)s: start the next cycle") % {"portfolio": portfolio},
            _("This runs the baseline on the new sales, then shows the cycle's terms."),
            reverse("runs:start", args=[portfolio.pk], query={"next": opening}),
            _("Start the next cycle"),
            order=19,
            is_post=True,
        )


def _leading(cycle: Cycle) -> Waiting:
    round, path = cycle.rounds.asked().last(), cycle.get_absolute_url()
    if round is None:
        detail = _("Check the panel and the factors, then ask the experts or go to the meeting.")
        return Waiting(str(cycle), detail, path, _("Prepare the cycle"), order=30)
    title = f"{cycle} · {round}"
    if not round.is_open:
        detail = _("The round has closed. Open another, or go to the meeting.")
        return Waiting(title, detail, round.get_absolute_url(), _("See the results"), order=24)
    done = [one.is_done for one in progress_of(round) if one.can_answer]
    detail = _("Experts who have finished: %(done)s of %(all)s.") % {
        "done": sum(done),
        "all": len(done),
    }
    is_ripe = all(done) or round.deadline <= timezone.now()
    action = _("Close the round") if is_ripe else _("Follow the round")
    return Waiting(
        title, detail, round.get_absolute_url(), action, round.due_on, 24 if is_ripe else 32
    )


def _proposals(cycle: Cycle) -> Iterator[Waiting]:
    if count := cycle.factors.filter(state=Factor.State.PROPOSED).count():
        title = ngettext("%(count)s factor was proposed", "%(count)s factors were proposed", count)
        path = reverse("factors:list", args=[cycle.pk])
        yield Waiting(title % {"count": count}, str(cycle), path, _("Confirm or merge"), order=23)
