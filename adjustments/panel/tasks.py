from typing import Any

from django.db.models import Model
from django.dispatch import receiver
from django.utils.translation import gettext as _

from adjustments.cycles.models import BEFORE_MEETING
from adjustments.panel.models import Panelist
from planning.accounts.models import User
from planning.catalogue.bulk import asking_for_held_members
from planning.portfolios.models import Portfolio
from planning.setup.members import asking_for_participants


@receiver(asking_for_held_members)
def hold_territories(sender: type[Model], **_signal: Any) -> tuple[str, set[int]]:
    level = str(sender._meta.model_name)
    coverages = Panelist.objects.filter(coverage__has_key=level).values_list("coverage", flat=True)
    return _("experts' territories"), {pk for coverage in coverages for pk in coverage[level]}


@receiver(asking_for_participants)
def present_panel(portfolio: Portfolio, **_signal: Any) -> list[User]:
    seats = Panelist.objects.filter(cycle__portfolio=portfolio, cycle__state__in=BEFORE_MEETING)
    return [panelist.expert for panelist in seats.select_related("expert")]
