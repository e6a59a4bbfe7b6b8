"""Release 1's short demo, which adds peer weights and a revised plan.

Its two files were made by `tests/releases/keep.py` as of commit 4695059.
"""

import csv
import io
import json
import sqlite3
from contextlib import closing

import pytest
from django.contrib.auth.hashers import PBKDF2PasswordHasher

from tests.releases.installation import losses, served, unpacked
from tests.support.visitor import Visitor

PAGES = [
    "/",
    "/audit/",
    "/portfolios/2/forecast/?product=3&site=2",
    "/cycles/3/meeting/item/",
    "/cycles/3/rounds/",
    "/plans/2/minutes/",
    "/reports/portfolios/2/",
]


@pytest.mark.slow
def test_it_migrates_and_reads_back_whole(tmp_path):
    (tmp_path / "consensa.sqlite3").write_bytes(unpacked("demo.sqlite3"))
    with closing(sqlite3.connect(tmp_path / "consensa.sqlite3")) as database, database:
        hashed = PBKDF2PasswordHasher().encode("secret", "salt", iterations=1)
        database.execute("UPDATE planning_user SET password = ?", [hashed])
        (day,) = database.execute("SELECT date(max(at)) FROM planning_auditentry").fetchone()

    with served({"CONSENSA_DATA_DIR": str(tmp_path)}, day) as address:
        planner = Visitor(address).log_in("planner", "secret")
        for page in PAGES:
            planner.text(page)
        for name, then in json.loads(unpacked("demo.json")).items():
            if name.startswith("plan "):
                export = planner.text(f"/api/v1/plans/{name.split()[1]}/export.csv")
                now = list(csv.DictReader(io.StringIO(export.removeprefix("\ufeff"))))
            else:
                now = json.loads(planner.text(f"/api/v1/{name}/?page_size=1000"))["results"]
            assert list(losses(then, now, name)) == []
