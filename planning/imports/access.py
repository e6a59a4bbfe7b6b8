from django.db.models import Q, QuerySet

from planning.accounts.access import visible
from planning.accounts.models import User
from planning.imports.kinds import kinds_for
from planning.imports.models import DRAFT_STATES, Import


def imports_for(user: User) -> QuerySet[Import]:
    """What was imported, and the unfinished imports that this user could finish."""
    own_kinds = [kind.name for kind in kinds_for(user)]
    wanted = ~Q(state__in=DRAFT_STATES) | Q(kind__in=own_kinds)
    return visible(user, Import.objects.filter(wanted)).select_related("portfolio", "author", "job")
