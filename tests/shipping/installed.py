"""Consensa as a user installs it, far from the checkout. `.ci/run` names this file to run it."""

import csv
import io
import subprocess
import sys

import pytest

from tests.support.builders import seasonal_sales
from tests.support.servers import ROOT, Process, clean_environment, free_port
from tests.support.visitor import Visitor

OUTSIDE = {"PYTHONPATH": ""}


def run(*command, cwd):
    done = subprocess.run(
        command, cwd=cwd, env=clean_environment(OUTSIDE), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module", params=["wheel", "git"])
def consensa(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    run(sys.executable, "-m", "venv", "venv", cwd=folder)
    pip = (folder / "venv/bin/python", "-m", "pip")
    source = f"git+{ROOT.as_uri()}"
    if request.param == "wheel":
        run(*pip, "wheel", "--no-deps", ROOT, cwd=folder)
        (source,) = folder.glob("consensa-*.whl")
    run(*pip, "install", "--no-compile", "-c", ROOT / "requirements.lock", source, cwd=folder)
    return folder / "venv/bin/consensa"


def test_forecast_works(consensa, tmp_path):
    sales = [f"{2022 + n // 12}-{n % 12 + 1:02}-01,{q}" for n, q in enumerate(seasonal_sales(100))]
    (tmp_path / "sales.csv").write_text("\n".join(["date,quantity", *sales]))
    printed = run(consensa, "forecast", "sales.csv", "--horizon", "3", cwd=tmp_path)
    rows = list(csv.DictReader(io.StringIO(printed)))
    assert [row["period"] for row in rows] == ["2025-01-01", "2025-02-01", "2025-03-01"]
    assert all(70 < float(row["forecast"]) < 140 for row in rows)


def test_the_demo_serves_styled_pages(consensa, tmp_path):
    port, password = free_port(), "a demo password"
    command = [consensa, "demo", "--port", port, "--data-dir", tmp_path]
    with Process(command, OUTSIDE | {"CONSENSA_DEMO_PASSWORD": password}) as server:
        server.wait_for("Ctrl+C", seconds=600)
        planner = Visitor(f"http://127.0.0.1:{port}").log_in("planner", password)
        files = {name: planner.text(name) for name in planner.static_files("/portfolios/")}
        assert any(name.endswith(".css") and ".card" in text for name, text in files.items())
        assert any("plotly" in name for name in files)
        assert "Simulated" in planner.text("/portfolios/")
        translated = Visitor(planner.address).open(
            "/accounts/login/", headers={"Accept-Language": "pt-br"}
        )
        assert 'lang="pt-br"' in translated.body.decode()
