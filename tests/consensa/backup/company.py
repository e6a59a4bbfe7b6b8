"""Fills an installation and fingerprints it, in a test or as a script on another database."""

import json
import sys
from hashlib import sha256
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core.management import call_command

from consensa.server.startup import load_django
from planning.text import Message


def fill():
    from django.core.files.base import ContentFile
    from django.core.files.storage import default_storage

    from planning.accounts.tokens import create_token
    from tests.support.builders import make_portfolio, make_user
    from tests.support.imports import add_sales
    from tests.support.judgment import cycle_in_meeting
    from tests.support.schedules import schedule

    planner, portfolio = make_user("planner", "planner"), make_portfolio(name="Açaí ☕")
    add_sales(planner, portfolio, {("cola", "harbour"): [0.1 + 0.2, 1e-9]})
    cycle_in_meeting(planner, portfolio)
    schedule(planner, portfolio, frequency="weekly")
    create_token(actor=planner, name="Line one\nline two")
    default_storage.save("notes/é.bin", ContentFile(bytes(range(256))))


def fingerprints():
    """Read through the application's own models, and with no code of the backup's."""
    tables = {
        model._meta.label: [_digest(row) for row in model._base_manager.order_by("pk").values()]
        for model in apps.get_models(include_auto_created=True)
    }
    root = Path(settings.MEDIA_ROOT)
    files = {str(file.relative_to(root)): file.read_bytes().hex() for file in root.rglob("*.bin")}
    assert files and sum(map(bool, tables.values())) > 20
    return {"files": files, **tables}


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
