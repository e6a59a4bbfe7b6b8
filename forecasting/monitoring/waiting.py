from collections.abc import Iterator

from django.db.models import Count
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from forecasting.monitoring.models import Alert
from planning.accounts.access import visible
from planning.accounts.models import User
from planning.web.menus import Waiting
from planning.web.numbers import format_number


def items_for(user: User) -> Iterator[Waiting]:
    alerts = visible(user, Alert.objects.filter(acknowledged_at=None)).order_by("portfolio")
    counts = alerts.values_list("portfolio", "portfolio__name").annotate(count=Count("pk"))
    for portfolio_id, name, count in counts if user.is_planner else ():
        title = ngettext(
            "%(count)s alert on the baseline of %(portfolio)s",
            "%(count)s alerts on the baseline of %(portfolio)s",
            count,
        )
        yield Waiting(
            title % {"count": format_number(count), "portfolio": name},
            _("Acknowledge each, or choose its method again. The largest come first."),
            reverse("monitoring:alerts", query={"portfolio": portfolio_id}),
            _("Work through them"),
            order=55,
        )
