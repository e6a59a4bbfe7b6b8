"""Release 2's demo, with customers, money, orders and carried judgment. `keep.py` made it."""

import csv
import io
import json
from types import SimpleNamespace

import pytest

from tests.releases.installation import (
    RELEASE_2,
    Api,
    linked_pages,
    losses,
    restore,
    served,
    unpacked,
)
from tests.support.visitor import Visitor

pytestmark = pytest.mark.slow
STORED = json.loads(unpacked("demo.json", RELEASE_2))


@pytest.fixture(
    scope="module",
    params=["SQLite file", pytest.param("backup on PostgreSQL", marks=pytest.mark.postgres)],
)
def company(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release-2")
    environment = {"CONSENSA_DATA_DIR": str(folder)}
    if request.param == "SQLite file":
        (folder / "consensa.sqlite3").write_bytes(unpacked("demo.sqlite3", RELEASE_2))
    else:
        environment["DATABASE_URL"] = request.getfixturevalue("postgres_server").create("release2")
        restore(RELEASE_2 / "demo.backup.zip", environment)
    with served(environment, STORED["day"]) as address:
        apis = {name: Api(address, token) for name, token in STORED["tokens"].items()}
        answers = {path: apis["planner"].get(path) for path in STORED["answers"]}
        yield SimpleNamespace(address=address, answers=answers, **apis)


def comparable(answer):
    """A later release may add columns to a CSV, as it may add fields to a record."""
    return list(csv.DictReader(io.StringIO(answer))) if isinstance(answer, str) else answer


def test_the_api_gives_everything_that_release_2_gave(company):
    lost = [
        loss
        for path, then in STORED["answers"].items()
        for loss in losses(comparable(then), comparable(company.answers[path]), path, ["next"])
    ]
    assert not lost, "\n".join(lost[:30])


def test_the_old_password_works_and_every_linked_page_opens(company):
    text = linked_pages(Visitor(company.address).log_in("planner", STORED["password"]))
    reasons = [one["reason"] for one in STORED["answers"]["decisions/?page_size=1000"]["results"]]
    assert any(reason in text for reason in reasons if reason)


def test_the_meeting_under_way_approves_the_numbers_that_it_had(company):
    cycles = STORED["answers"]["cycles/?page_size=1000"]["results"]
    [cycle] = [one["id"] for one in cycles if one["state"] == "meeting"]
    fingerprint = company.approver.get(f"cycles/{cycle}/meeting/")["fingerprint"]

    plan = company.approver.post(f"cycles/{cycle}/approve/", fingerprint=fingerprint)["plan"]

    seen = STORED["answers"][f"cycles/{cycle}/meeting/series/"]["results"]
    assert all(row["customer"] and row["revenue"] for row in seen)
    assert list(losses(seen, company.planner.rows(f"plans/{plan}/series/"))) == []
