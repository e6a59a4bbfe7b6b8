"""Makes a release's database, and reads one back. Each works on the data folder's database.

    python -m tests.releases.keep 1.0.0

writes `1.0.0.sqlite3.xz`, a short demo with simulated data, and `1.0.0.json.xz`, what it held.
Files of a release are never written again.
"""

import csv
import io
import json
import lzma
import os
import sys
import tempfile
from pathlib import Path

from consensa.server.startup import load_django, migrate

HERE = Path(__file__).parent
PAGES = [
    "/",
    "/audit/",
    "/portfolios/2/forecast/?product=3&site=2",
    "/cycles/3/meeting/item/",
    "/cycles/3/rounds/",
    "/plans/2/minutes/",
    "/reports/portfolios/2/",
]


def contents():
    """Every plan and estimate, as the API gives them, after opening pages that read stored data."""
    from django.test import Client

    from planning.accounts.models import User

    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.get(username="planner"))
    for address in PAGES:
        assert client.get(address).status_code == 200, address

    def listed(route):
        page = client.get(f"/api/v1/{route}/?page_size=1000").json()
        assert page["results"] and not page["next"]
        return page["results"]

    found = {route: listed(route) for route in ("plans", "estimates", "decisions", "factors")}
    for plan in found["plans"]:
        export = client.get(f"/api/v1/plans/{plan['id']}/export.csv").getvalue().decode("utf-8-sig")
        found[f"plan {plan['id']}"] = list(csv.DictReader(io.StringIO(export)))
    return found


def keep(version):
    from django.db import connection

    from consensa.demo.loading import load_demo
    from planning.accounts.models import User

    load_demo("discarded", past_cycles=1)
    User.objects.update(password="!")
    with tempfile.TemporaryDirectory() as folder, connection.cursor() as cursor:
        cursor.execute("VACUUM INTO %s", [f"{folder}/copy"])
        database = Path(folder, "copy").read_bytes()
    for ending, data in (("sqlite3", database), ("json", json.dumps(contents()).encode())):
        with lzma.open(HERE / f"{version}.{ending}.xz", "xb") as file:
            file.write(data)


if __name__ == "__main__":
    os.environ.pop("DATABASE_URL", None)
    os.environ.pop("REDIS_URL", None)
    with tempfile.TemporaryDirectory() as empty:
        is_reading = sys.argv[1] == "--read"
        load_django(Path(sys.argv[2] if is_reading else empty))
        migrate()
        if is_reading:
            Path(sys.argv[2], "contents.json").write_text(json.dumps(contents()))
        else:
            keep(sys.argv[1])
