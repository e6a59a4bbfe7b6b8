"""What experts are told about a round. No notice holds an answer or a baseline."""

from collections.abc import Iterable

from django.urls import reverse

from adjustments.rounds.models import Round
from planning.accounts.models import User
from planning.inbox.services import notify
from planning.text import Message


def invite(round: Round, experts: Iterable[User]) -> None:
    subject = Message(
        "Your estimates are wanted: %(cycle)s, round %(number)s",
        cycle=round.cycle,
        number=round.number,
    )
    _ask(round, experts, subject)


def send_reminder(round: Round, experts: Iterable[User]) -> None:
    _ask(round, experts, Message("Reminder: %(cycle)s is waiting for you", cycle=round.cycle))


def announce_results(round: Round, experts: Iterable[User]) -> None:
    notify(
        experts,
        Message("Round %(number)s of %(cycle)s has closed", number=round.number, cycle=round.cycle),
        body=Message("See where the panel stands, and its arguments."),
        path=reverse("delphi:results", args=[round.pk]),
    )


def announce_territory(round: Round, expert: User) -> None:
    notify(
        [expert],
        Message("What you answer for in %(cycle)s has changed", cycle=round.cycle),
        body=Message(
            "A quantity for a group counts only if you answer for all of that group. "
            "Check your answers."
        ),
        path=reverse("estimates:round", args=[round.pk]),
    )


def _ask(round: Round, experts: Iterable[User], subject: Message) -> None:
    local = round.deadline.astimezone(round.cycle.time_zone)
    body = Message(
        "Please answer by %(day)s, %(time)s.", day=local.date(), time=local.strftime("%H:%M %Z")
    )
    notify(experts, subject, body=body, path=reverse("estimates:round", args=[round.pk]))
