from contextlib import suppress

from adjustments.delphi.services import CLOSE_ROUND, close_round
from adjustments.rounds.models import Round
from planning.jobs.models import Job
from planning.jobs.registry import job_handler
from planning.jobs.services import completing
from planning.text import Conflict


@job_handler(CLOSE_ROUND)
def _close_round(job: Job) -> None:
    round, hold = Round.objects.get(pk=job.arguments["round"]), job.arguments["hold_arguments"]
    # A second click queues a second job, which finds the round closed.
    with completing(job), suppress(Conflict):
        close_round(actor=job.actor, round=round, hold_arguments=hold)
