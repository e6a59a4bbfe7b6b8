"""The steps from an empty installation to its first approved plan."""

from dataclasses import dataclass

from django.urls import reverse
from django.utils.translation import gettext as _

from adjustments.cycles.models import Cycle
from adjustments.plans.models import Plan
from forecasting.runs.selectors import latest_run
from planning.accounts.access import visible
from planning.accounts.models import User
from planning.portfolios.access import visible_portfolios


@dataclass(frozen=True)
class Step:
    title: str
    detail: str
    is_done: bool
    path: str


def first_plan_steps(user: User) -> list[Step]:
    """Empty once a plan has been approved."""
    if Plan.objects.exists():
        return []
    cycle = visible(user, Cycle.objects.exclude(state=Cycle.State.CANCELLED)).order_by("pk").last()
    with_sales = visible_portfolios(user).exclude(last_period=None).order_by("pk")
    portfolio = cycle.portfolio if cycle else with_sales.last()
    return [
        Step(
            _("Upload your sales"),
            _("A CSV file or a workbook, as you have it. You see how it was read before saving."),
            portfolio is not None,
            reverse("imports:upload"),
        ),
        Step(
            _("Run the baseline"),
            _("Consensa chooses a forecasting method for each series."),
            portfolio is not None and latest_run(portfolio) is not None,
            reverse("runs:list", args=[portfolio.pk]) if portfolio else "",
        ),
        Step(
            _("Open a cycle"),
            _("It freezes the baseline, so that people can add what history does not know."),
            cycle is not None,
            reverse("cycles:open", args=[portfolio.pk]) if portfolio else "",
        ),
        Step(
            _("Collect estimates"),
            _("Ask a panel, answer yourself, or go straight to the meeting."),
            cycle is not None and cycle.state == Cycle.State.MEETING,
            cycle.get_absolute_url() if cycle else "",
        ),
        Step(
            _("Approve the plan"),
            _("Go through the agenda, approve, and download the numbers."),
            False,
            reverse("meeting:agenda", args=[cycle.pk]) if cycle else "",
        ),
    ]
