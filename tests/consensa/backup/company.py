"""Fills an installation and fingerprints it, in a test or as a script on another database."""

import json
import sys
from hashlib import sha256
from io import BytesIO

from django.apps import apps
from django.core.management import call_command

from consensa.server.startup import load_django
from planning.text import Message


def fill():
    from adjustments.factors.evidence import attach_evidence
    from planning.people.tokens import create_token
    from tests.support.builders import make_portfolio, make_user
    from tests.support.imports import add_sales
    from tests.support.judgment import cycle_in_meeting, make_cycle, make_factor
    from tests.support.meeting import approved, decided
    from tests.support.schedules import schedule

    planner = make_user("planner", "planner", "approver")
    portfolio = make_portfolio(name="Açaí ☕")
    cycle = cycle_in_meeting(planner, portfolio)
    decided(planner, cycle, "percent", 5)
    approved(planner, cycle)
    add_sales(planner, portfolio, {("cola", "harbour"): [0.1 + 0.2]}, cycle.first_period)
    factor = make_factor(planner, make_cycle(planner, portfolio))
    attach_evidence(actor=planner, factor=factor, name="é.pdf", file=BytesIO(bytes(range(256))))
    schedule(planner, portfolio, frequency="weekly")
    create_token(actor=planner, name="Line one\nline two")


def fingerprints():
    """Read through the application's own models, and with no code of the backup's."""
    tables = {
        model._meta.label: [_digest(row) for row in model._base_manager.order_by("pk").values()]
        for model in apps.get_models(include_auto_created=True)
    }
    assert tables["adjustments.Plan"] and tables["adjustments.Evidence"]
    return tables


def _digest(row):
    return sha256(json.dumps(row, sort_keys=True, default=_plain).encode()).hexdigest()


def _plain(value):
    if isinstance(value, bytes | memoryview):
        return value.hex()
    return value.to_json() if isinstance(value, Message) else str(value)


if __name__ == "__main__":
    load_django()
    if "--fill" in sys.argv:
        call_command("migrate", verbosity=0)
        fill()
    print(json.dumps(fingerprints()))
