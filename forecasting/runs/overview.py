from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from forecasting.runs.models import Run
from forecasting.runs.selectors import latest_run
from planning.accounts.models import User
from planning.jobs.models import Job
from planning.portfolios.models import Portfolio
from planning.web.menus import Waiting


def steps_for(user: User, portfolio: Portfolio) -> Iterator[Waiting]:
    if not user.is_planner or portfolio.last_period is None:
        return
    names = {"portfolio": portfolio.name}
    newest: Run | None = portfolio.runs.select_related("job").first()
    latest = latest_run(portfolio)
    if newest and newest.is_active:
        title = _("The baseline of %(portfolio)s is being made") % names
        yield Waiting(title, "", newest.get_absolute_url(), _("See the progress"), order=20)
    elif newest and newest.state == Job.State.FAILED:
        title = _("The baseline run of %(portfolio)s failed") % names
        cause = newest.job.error if newest.job else ""
        yield Waiting(title, cause, newest.get_absolute_url(), _("See why"), order=20)
    elif latest is None or latest.first_period <= portfolio.last_period:
        yield Waiting(
            _("Run the baseline of %(portfolio)s") % names,
            _("Newer sales have arrived since the last run.")
            if latest
            else _("Sales are in, and nothing is forecast yet."),
            reverse("series:page", args=[portfolio.pk]),
            _("Go to the forecast"),
            order=90 if latest and _is_dormant(portfolio) else 20,
        )


def _is_dormant(portfolio: Portfolio) -> bool:
    """Its sales stop so long ago that a new baseline would lie wholly in the past."""
    return (portfolio.last_period or 0) + portfolio.horizon < portfolio.current_period
