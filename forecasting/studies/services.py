from collections.abc import Sequence
from hashlib import sha256

from django.db import transaction

from forecasting.policy.selectors import policy_of
from forecasting.runs.slices import RunSlice
from forecasting.studies.models import Study
from planning.accounts.models import User
from planning.jobs.services import start_job
from planning.portfolios.access import READERS
from planning.text import Message


def study_of(part: RunSlice, kind: str, methods: Sequence[str] = ()) -> Study | None:
    return Study.objects.select_related("job").filter(key=_key(part, kind, methods)).first()


@transaction.atomic
def start_study(*, actor: User, part: RunSlice, kind: str, methods: Sequence[str] = ()) -> None:
    """Does nothing if the study is done or under way. It changes no plan, so it is not audited."""
    actor.require(*READERS)
    study, _ = Study.objects.select_for_update().get_or_create(
        key=_key(part, kind, methods), portfolio=part.portfolio
    )
    if study.findings is None and not (study.job and study.job.is_active):
        arguments = {
            "study": study.pk,
            "kind": kind,
            "methods": list(methods),
            "scope": part.scope.ids,
            "unit": part.unit,
        }
        title = Message("A closer look at %(scope)s", scope=part.label)
        study.job = start_job("study", title, actor=actor, arguments=arguments)
        study.save()


def _key(part: RunSlice, kind: str, methods: Sequence[str]) -> str:
    portfolio = part.portfolio
    question = part.key, policy_of(portfolio).stamp, portfolio.horizon, kind, sorted(methods)
    return sha256(repr(question).encode()).hexdigest()
