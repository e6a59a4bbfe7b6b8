from collections.abc import Iterator
from datetime import timedelta

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext

from adjustments.feedback.access import REPORT_READERS
from adjustments.track_record.models import Scorecard
from planning.accounts.access import visible
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.web.menus import Waiting
from planning.web.numbers import format_percent

# New results stay on the home page for about as long as the next cycle takes.
_FRESH = timedelta(days=21)


def items_for(user: User) -> Iterator[Waiting]:
    scorecards = visible(user, Scorecard.objects.order_by("portfolio"))
    fresh = scorecards.filter(renewed_at__gte=timezone.now() - _FRESH)
    if user.has_role(Role.EXPERT):
        own = user.scorecards.filter(portfolio__scorecard__in=fresh, report__cases__gt=0)
        for pk, name in own.values_list("portfolio", "portfolio__name"):
            yield Waiting(
                gettext("New feedback on %(portfolio)s") % {"portfolio": name},
                gettext("New sales are in. See how your estimates turned out."),
                f"{reverse('feedback:mine')}?portfolio={pk}",
                gettext("Read"),
                order=70,
            )
    if user.has_role(*REPORT_READERS):
        for pk, name, steps in fresh.values_list("pk", "portfolio__name", "report__review__steps"):
            errors = {step: format_percent(steps[step]["wape"]) for step in ("plan", "baseline")}
            yield Waiting(
                gettext("The last plan for %(portfolio)s has been scored") % {"portfolio": name},
                gettext("Its error was %(plan)s, and the baseline's %(baseline)s.") % errors,
                reverse("feedback:value_added", args=[pk]),
                gettext("Read"),
                order=80,
            )
