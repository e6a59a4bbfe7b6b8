from collections.abc import Mapping
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.translation import gettext

from adjustments.estimates.models import Estimate
from adjustments.feedback.models import Lesson, ScoredFile, StockTerms
from adjustments.track_record.models import Adoption, Scorecard
from adjustments.track_record.statistics.wording import REFINEMENT_NAMES
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.edits import changed_first, refuse_stale
from planning.jobs.models import Job
from planning.jobs.services import start_job
from planning.portfolios.models import Portfolio
from planning.text import Conflict, Message, Refusal

SCORE_PORTFOLIO, SCORE_FILE = "feedback.portfolio", "feedback.file"
LONGEST_LESSON = 2000
_NO_REFINEMENT = Message("No refinement")


def start_scoring(*, actor: User | None, portfolio: Portfolio) -> Job:
    if actor is not None:
        actor.require(Role.PLANNER)
    title = Message("Scoring %(portfolio)s", portfolio=portfolio.name)
    return start_job(SCORE_PORTFOLIO, title, actor=actor, arguments={"portfolio": portfolio.pk})


@transaction.atomic
def adopt_refinement(
    *, actor: User, portfolio: Portfolio, correction: str, version: int
) -> Adoption:
    """It applies to rounds that close from now on. A blank name ends the one in use."""
    actor.require(Role.PLANNER)
    if correction and correction not in REFINEMENT_NAMES:
        raise Refusal("There is no refinement “%(name)s”.", on="correction", name=correction)
    portfolio.lock()
    if correction and not Scorecard.objects.filter(portfolio=portfolio).exists():
        raise Refusal("A refinement needs a record. Adopt one when a plan has been scored.")
    adoption, _ = Adoption.objects.get_or_create(portfolio=portfolio)
    chosen, stored = (
        REFINEMENT_NAMES.get(name, _NO_REFINEMENT) for name in (correction, adoption.correction)
    )
    if adoption.correction == correction:
        return adoption
    if adoption.version != version:
        raise changed_first(stored=stored, typed=chosen)
    adoption.correction, adoption.version = correction, version + 1
    adoption.save()
    summary = Message("Refinement for %(portfolio)s: %(name)s", portfolio=portfolio, name=chosen)
    record(actor, "correction.adopted", portfolio, summary, details={"correction": correction})
    return adoption


@transaction.atomic
def set_stock_terms(
    *,
    actor: User,
    portfolio: Portfolio,
    service_level: float,
    capital_cost: float,
    lead_time: float,
    version: int,
) -> StockTerms:
    actor.require(Role.PLANNER)
    if not 0.5 <= service_level <= 0.9999:
        raise Refusal("The service level must be from 50%% to 99.99%%.", on="service_level")
    if not 0 <= capital_cost <= 2:
        raise Refusal("The cost of capital must be from 0%% to 200%% a year.", on="capital_cost")
    if not 0 < lead_time <= 1000:
        raise Refusal("The time must be above 0 and at most 1,000 periods.", on="lead_time")
    portfolio.lock()
    terms, _ = StockTerms.objects.get_or_create(portfolio=portfolio)
    typed = {"service_level": service_level, "capital_cost": capital_cost, "lead_time": lead_time}
    refuse_stale(terms, version, typed)
    terms.service_level, terms.capital_cost, terms.lead_time = typed.values()
    terms.version += 1
    terms.save()
    summary = Message("Changed the safety stock terms of %(name)s.", name=portfolio.name)
    record(actor, "stock_terms.set", portfolio, summary, details=typed)
    return terms


@transaction.atomic
def note_lesson(*, actor: User, estimate: Estimate, text: str, version: int) -> Lesson:
    actor.require(Role.EXPERT)
    if estimate.expert_id != actor.pk:
        raise PermissionDenied(gettext("Only its author can add a note to an estimate."))
    if len(text) > LONGEST_LESSON:
        raise Refusal("Keep the note under %(most)s characters.", on="text", most=LONGEST_LESSON)
    lesson, _ = Lesson.objects.select_for_update().get_or_create(estimate=estimate)
    if lesson.version != version and lesson.text != text:
        raise changed_first(stored=lesson.text, typed=text)
    lesson.text, lesson.version = text, lesson.version + 1
    lesson.save()
    record(actor, "lesson.noted", None, Message("Noted a lesson"), planners_only=True)
    return lesson


@transaction.atomic
def score_file(*, actor: User, name: str, content: bytes) -> ScoredFile:
    actor.require(Role.PLANNER)
    scored = ScoredFile.objects.create(name=name[:200], content=content, uploaded_by=actor)
    record(actor, "file.scored", scored, Message("Uploaded %(name)s to be scored", name=name))
    return _start_reading(actor, scored)


@transaction.atomic
def answer_file_question(*, actor: User, scored: ScoredFile, choice: str) -> ScoredFile:
    actor.require(Role.PLANNER)
    scored = ScoredFile.objects.select_for_update().get(pk=scored.pk)
    if scored.question is None:
        raise Conflict("That question has been answered already.")
    offered: Mapping[str, Any] = {one["value"]: one for one in scored.question["choices"]}
    if choice not in offered:
        raise Refusal("Choose one of the answers offered.")
    scored.options, scored.question = offered[choice]["options"], None
    return _start_reading(actor, scored)


@transaction.atomic
def delete_file(*, actor: User, scored: ScoredFile) -> None:
    actor.require(Role.PLANNER)
    record(actor, "file.deleted", scored, Message("Deleted the report on %(name)s", name=scored))
    scored.delete()


def _start_reading(actor: User, scored: ScoredFile) -> ScoredFile:
    scored.job = start_job(
        SCORE_FILE,
        Message("Scoring %(name)s", name=scored.name),
        actor=actor,
        arguments={"file": scored.pk},
        next_path=scored.get_absolute_url(),
    )
    scored.save(update_fields=["job", "options", "question"])
    return scored
