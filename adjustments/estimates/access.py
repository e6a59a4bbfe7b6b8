"""Who may see which estimates."""

from django.db.models import QuerySet

from adjustments.cycles.access import sees_names
from adjustments.estimates.models import Estimate
from planning.accounts.access import visible
from planning.accounts.models import User


def visible_estimates(user: User) -> QuerySet[Estimate]:
    estimates = visible(user, Estimate.objects.select_related("expert", "round__cycle__portfolio"))
    return estimates if sees_names(user) else estimates.filter(expert=user)
