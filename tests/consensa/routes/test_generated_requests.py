"""Schemathesis sends seeded requests, valid and not, to a server of our own on loopback."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.releases.installation import RELEASE_1, restore, served, unpacked
from tests.support.servers import CONSENSA, clean_environment
from tests.support.visitor import Visitor

pytestmark = pytest.mark.slow
# Not its checks that valid data is accepted and invalid data refused: a cycle's state also
# decides, and release 1 took numbers in quotes.
CHECKS = [
    *("not_a_server_error", "status_code_conformance", "content_type_conformance"),
    *("response_headers_conformance", "response_schema_conformance", "use_after_free"),
]
CONFIGURATION = Path(__file__).with_name("schemathesis.toml")
EVERY_ROLE = """User.objects.filter(username="expert1").update(
    is_planner=True, is_admin=True, is_approver=True, is_viewer=True)"""


@pytest.mark.parametrize(
    "database", ["SQLite", pytest.param("PostgreSQL", marks=pytest.mark.postgres)]
)
def test_no_request_crashes_the_api_or_gets_an_undocumented_answer(database, request, tmp_path):
    environment = {"CONSENSA_DATA_DIR": str(tmp_path)}
    if database == "PostgreSQL":
        environment["DATABASE_URL"] = request.getfixturevalue("postgres_server").create("generated")
    restore(RELEASE_1 / "in-progress.backup.zip", environment)
    grant = [*CONSENSA, "manage", "shell", "--command", EVERY_ROLE]
    subprocess.run(grant, env=clean_environment(environment), check=True, capture_output=True)
    token = json.loads(unpacked("in-progress.json"))["tokens"]["expert1"]
    login = {"Authorization": f"Bearer {token}"}

    with served(environment, "2025-06-05") as address:
        # Schemathesis would wait only ten seconds for it.
        (tmp_path / "schema.yaml").write_bytes(
            Visitor(address).open("/api/schema/", None, login).body
        )
        command = [sys.executable, "-m", "schemathesis.cli", "--config-file", CONFIGURATION]
        command += ["run", "schema.yaml", "--url", address]
        command += ["--header", f"Authorization: Bearer {token}", "--checks", ",".join(CHECKS)]
        command += ["--seed", os.environ.get("SCHEMATHESIS_SEED", "1"), "--max-examples", "15"]
        command += ["--phases", os.environ.get("SCHEMATHESIS_PHASES", "fuzzing"), "--no-shrink"]
        command += ["--max-redirects", "0", "--request-timeout", "60", "--warnings", "off"]
        command += ["--suppress-health-check", "all", "--generation-database", "none"]
        done = subprocess.run(
            command,
            cwd=tmp_path,
            env=clean_environment({"no_proxy": "127.0.0.1"}),
            capture_output=True,
            text=True,
        )
        print(done.stdout)
        assert done.returncode == 0, done.stderr
