"""A program written against a release's API keeps working."""

import copy
import io
import json
import subprocess
import sys

import pandas as pd
import pytest
from django.core.management import call_command

from planning.people.tokens import create_token
from tests.releases.installation import RELEASE_1, RELEASE_2, unpacked
from tests.releases.schemas import breaks
from tests.support.builders import make_user, seasonal_sales
from tests.support.servers import clean_environment

SCHEMA = json.loads(unpacked("openapi.json"))


def test_release_1s_script_runs_a_whole_cycle_unchanged(live_server, tmp_path):
    token = create_token(actor=make_user("alone", "planner", "expert", "approver"), name="script")
    months = pd.date_range("2023-01-01", periods=36, freq="MS")
    sales = pd.DataFrame({"product": "004", "period": months, "quantity": seasonal_sales(5000)})
    sales.to_csv(tmp_path / "shop.csv", index=False)

    script = [sys.executable, RELEASE_1 / "whole_month.py", live_server.url, tmp_path / "shop.csv"]
    done = subprocess.run(
        script, env=clean_environment({"CONSENSA_TOKEN": token}), capture_output=True, text=True
    )

    assert done.returncode == 0, done.stderr
    plan = pd.read_csv(io.StringIO(done.stdout), dtype={"product": str})
    assert (
        ",".join(plan.columns) == "product,site,period,baseline,consensus,plan,unconstrained,unit"
    )
    first = plan.iloc[0]
    assert (len(plan), first["product"], first["period"]) == (12, "004", "2026-01-01")
    assert first["consensus"] == pytest.approx(first["baseline"] * 1.1, abs=0.1)
    assert first["plan"] == pytest.approx(first["consensus"] * 0.98, abs=1)


def test_todays_schema_keeps_all_of_every_releases(db):
    today = io.StringIO()
    call_command("spectacular", "--format", "openapi-json", stdout=today)
    for release in (RELEASE_1, RELEASE_2):
        then = json.loads(unpacked("openapi.json", release))
        found = list(breaks(then, json.loads(today.getvalue())))
        assert not found, "\n".join([release.name, *found])


def _plans(schema):
    return schema["paths"]["/api/v1/plans/"]["get"]


def _part(schema, name):
    return schema["components"]["schemas"][name]


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda s: s["paths"].pop("/api/v1/me/"), "GET /api/v1/me/ is gone"),
        (lambda s: _plans(s)["parameters"].pop(0), "cycle is gone"),
        (lambda s: _plans(s)["parameters"][0].update(required=True), "cycle is newly required"),
        (lambda s: _plans(s)["responses"].pop("200"), "200 is gone"),
        (lambda s: _part(s, "Plan")["properties"].pop("revision"), "revision is gone"),
        (lambda s: _part(s, "Plan")["required"].remove("revision"), "revision may now be missing"),
        (lambda s: _part(s, "Plan")["properties"]["id"].update(type="string"), "is now string"),
        (lambda s: _part(s, "SiteRequest")["required"].append("name"), "name is newly required"),
        (lambda s: _part(s, "GrainEnum")["enum"].remove("week"), "no longer takes week"),
    ],
)
def test_the_comparison_notices_each_kind_of_break(change, complaint):
    changed = copy.deepcopy(SCHEMA)
    change(changed)
    assert complaint in "\n".join(breaks(SCHEMA, changed))
