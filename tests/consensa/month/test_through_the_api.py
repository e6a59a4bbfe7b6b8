import io
import subprocess
import sys

import pandas as pd
import pytest
from django.core.management import call_command

from planning.people.tokens import create_token
from tests.support.builders import make_user, seasonal_sales
from tests.support.servers import ROOT, clean_environment


def test_the_documented_script_runs_a_whole_cycle(live_server, tmp_path):
    token = create_token(actor=make_user("alone", "planner", "expert", "approver"), name="script")
    months = pd.date_range("2023-01-01", periods=36, freq="MS")
    sales = pd.DataFrame({"product": "004", "period": months, "quantity": seasonal_sales(5000)})
    sales.to_csv(tmp_path / "shop.csv", index=False)

    script = [sys.executable, ROOT / "docs/whole_month.py", live_server.url, tmp_path / "shop.csv"]
    done = subprocess.run(
        script, env=clean_environment({"CONSENSA_TOKEN": token}), capture_output=True, text=True
    )

    assert done.returncode == 0, done.stderr
    plan = pd.read_csv(io.StringIO(done.stdout), dtype={"product": str})
    first = plan.iloc[0]
    assert (len(plan), first["product"], first["period"]) == (12, "004", "2026-01-01")
    assert first["consensus"] == pytest.approx(first["baseline"] * 1.1, abs=0.1)
    assert first["plan"] == pytest.approx(first["consensus"] * 0.98, abs=1)


def test_the_schema_is_valid_and_has_no_warnings(db):
    schema = io.StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=schema)
    assert "/api/v1/plans/{plan_id}/export.csv" in schema.getvalue()
