"""What CI runs is decided by a plugin, so a mistake there would go unseen."""

import subprocess
import sys

import pytest

from tests.support.servers import ROOT

TESTS = """
import pytest
from tests.support.shared import shared_file

@pytest.fixture
def db(): pass
@pytest.fixture
def demo(db): pass

def test_pure(): pass
def test_stored(db): pass
def test_costly(demo): pass
@pytest.mark.postgres
def test_racing(): pass
@pytest.mark.sqlite
def test_embedded(db): pass
"""
SKIPS = """
def test_outside_data(): shared_file("absent.csv")
def test_no_browser(): pytest.skip("Chromium is not installed")
"""


def outcomes(folder, source, *options, shared="absent"):
    (folder / "test_sample.py").write_text(source)
    (folder / "conftest.py").write_text(
        f"import pathlib, tests.support.shared as s\ns.SHARED = pathlib.Path({shared!r})\n"
        "pytest_plugins = ['tests.support.passes']"
    )
    environment = {"PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest", "-v", "--tb=no", "-rN", *options]
    printed = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    lines = [line.split("::test_")[1] for line in printed.stdout.splitlines() if "::test_" in line]
    return dict(line.split()[:2] for line in lines)


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        ("--strict-markers", "pure stored costly embedded"),
        ("--fast", "pure stored embedded"),
        ("--no-database", "pure"),
        ("--postgres", "racing"),
        ("--postgres-all", "stored costly racing"),
    ],
)
def test_each_pass_runs_its_tests(tmp_path, option, expected):
    options = [option, "-o", "markers=postgres"]
    assert list(outcomes(tmp_path, TESTS, *options)) == expected.split()


@pytest.mark.parametrize(("shared", "outcome"), [("absent", "SKIPPED"), (".", "FAILED")])
def test_only_an_absent_shared_folder_excuses_a_skip(tmp_path, shared, outcome):
    found = outcomes(tmp_path, TESTS + SKIPS, "--no-skips", shared=shared)
    assert (found["outside_data"], found["no_browser"]) == (outcome, "FAILED")
