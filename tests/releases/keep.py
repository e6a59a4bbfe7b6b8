"""Makes a release's fixture from the demo, which holds simulated work at every stage of a month.

    python -m tests.releases.keep 2.0.0

The new folder gets the database, a backup of it, what the API answered, and the OpenAPI schema.
An existing folder is refused: a release's files are never made again.
"""

import io
import json
import lzma
import os
import sys
import tempfile
from datetime import date
from pathlib import Path

from consensa.server.startup import load_django, migrate

PASSWORD = "simulated-company"
LISTS = """users products families sites regions customers channels portfolios series imports
drivers corrections past-events runs cycles panelists factors evidence rounds estimates decisions
comments actions targets prices plans"""
DETAILS = {
    "portfolios": ("actuals/", "policy/", "schedule/", "remaining.csv"),
    "runs": ("export.csv",),
    "cycles": ("meeting/series/",),
    "rounds": ("consensus/", "weights/"),
    "plans": ("export.csv",),
}


def answers(token):
    """By address. What a record does not have yet, such as an open round's result, is left out."""
    from django.test import Client

    client = Client(headers={"host": "localhost", "authorization": f"Bearer {token}"})
    held = {}

    def ask(path):
        response = client.get(f"/api/v1/{path}")
        if response.status_code == 200:
            text = response.getvalue().decode("utf-8-sig")
            held[path] = text if path.endswith(".csv") else json.loads(text)
        return held.get(path)

    for route in LISTS.split():
        for one in ask(f"{route}/?page_size=1000")["results"]:
            for ending in DETAILS.get(route, ()):
                ask(f"{route}/{one['id']}/{ending}")
    return held


def keep(folder, scratch):
    from django.core.management import call_command
    from django.db import connection

    from consensa.backup.writing import write_backup
    from consensa.demo.loading import load_demo
    from planning.accounts.models import User
    from planning.jobs.dispatch import jobs_inline
    from planning.people.tokens import create_token

    folder.mkdir()
    with jobs_inline():
        load_demo(PASSWORD, past_cycles=2)
    users = User.objects.filter(username__in=("planner", "approver", "expert1"))
    tokens = {user.username: create_token(actor=user, name="Fixture") for user in users}
    held = {"day": str(date.today()), "password": PASSWORD, "tokens": tokens}
    held["answers"] = answers(tokens["planner"])
    write_backup(folder / "demo.backup.zip")
    connection.cursor().execute("VACUUM INTO %s", [f"{scratch}/copy"])
    schema = io.StringIO()
    call_command("spectacular", "--format", "openapi-json", stdout=schema)
    for name, data in {
        "demo.sqlite3": Path(scratch, "copy").read_bytes(),
        "demo.json": json.dumps(held).encode(),
        "openapi.json": schema.getvalue().encode(),
    }.items():
        (folder / f"{name}.xz").write_bytes(lzma.compress(data))


if __name__ == "__main__":
    os.environ.pop("DATABASE_URL", None)
    os.environ.pop("REDIS_URL", None)
    with tempfile.TemporaryDirectory() as empty:
        load_django(Path(empty))
        migrate()
        keep(Path(__file__).parent / sys.argv[1], empty)
