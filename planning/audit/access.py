from django.db.models import QuerySet

from planning.accounts.models import User
from planning.audit.models import AuditEntry


def entries_for(user: User) -> QuerySet[AuditEntry]:
    entries = AuditEntry.objects.select_related("actor")
    return entries if user.is_planner else entries.filter(planners_only=False)
