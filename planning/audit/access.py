from django.db.models import Exists, OuterRef, Q, QuerySet

from planning.accounts.access import hidden_portfolios, portfolio_paths
from planning.accounts.models import User
from planning.audit.models import AuditEntry


def entries_for(user: User) -> QuerySet[AuditEntry]:
    entries = AuditEntry.objects.select_related("actor")
    if hidden := hidden_portfolios(user):
        entries = entries.exclude(portfolio_id__in=hidden).exclude(_about_rows_of(hidden))
    return entries if user.is_planner else entries.filter(planners_only=False)


def _about_rows_of(portfolio_ids: list[int]) -> Q:
    """For entries that name no portfolio: release 1's, and the upload that went on to make one."""
    about = Q()
    for model, path in portfolio_paths().items():
        rows = model._base_manager.filter(pk=OuterRef("subject_id"))
        is_theirs = Exists(rows.filter(**{f"{path}__in": portfolio_ids}))
        about |= Q(is_theirs, subject_type=model._meta.label_lower)
    return Q(portfolio_id=None) & about
