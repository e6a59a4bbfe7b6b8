"""Carried answers as people read them: what was saved in one go is one entry."""

from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from django.db.models import Count, Max, Min, QuerySet
from django.utils.translation import gettext, ngettext

from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.models import Cycle
from adjustments.estimates.models import Estimate
from adjustments.estimates.wording import said
from planning.accounts.models import User
from planning.web.dates import format_span

MOST_LISTED = 20


@dataclass(frozen=True)
class Submission:
    id: UUID
    expert: User
    topic: str
    answer: str
    justification: str
    given_at: datetime


def submissions_of(cycle: Cycle, estimates: QuerySet[Estimate]) -> list[Submission]:
    """The newest first, and `MOST_LISTED` at most."""
    found = (
        estimates.order_by()
        .values("submission")
        .annotate(
            example=Min("pk"),
            count=Count("pk"),
            periods=Count("period", distinct=True),
            first=Min("period"),
            last=Max("period"),
            least=Min("value"),
            most=Max("value"),
            at=Max("given_at"),
        )
        .order_by("-at", "example")[:MOST_LISTED]
    )
    related = Estimate.objects.select_related("expert", "factor_scope__factor")
    examples = related.in_bulk([row["example"] for row in found])
    label, submissions = baseline_for(cycle).index.label, []
    for row in found:
        example, count = examples[row["example"]], row["count"]
        if example.factor_scope:
            topic = example.factor_scope.factor.name
        elif example.period is None:
            topic = gettext("All the rest")
        else:
            place = label(example.scope) if count == row["periods"] else gettext("Several series")
            topic = f"{place}, {format_span(cycle.grain, row['first'], row['last'])}"
        several = ngettext("%(count)s answer", "%(count)s answers", count) % {"count": count}
        answer = said(example) if row["least"] == row["most"] else several
        submissions.append(
            Submission(
                row["submission"], example.expert, topic, answer, example.justification, row["at"]
            )
        )
    return submissions
