import json
import os
import subprocess
import sys

import pytest

from consensa.cli.main import main
from tests.support.shared import shared_file, worked_example

HEADER = "product,period,baseline,forecast,actual\n"


@pytest.fixture
def score(tmp_path, capsys):
    def run(text, *flags):
        path = tmp_path / "past.csv"
        path.write_text(text, encoding="utf-8")
        return main(["score", str(path), *flags]), *capsys.readouterr()

    return run


def test_the_timber_cases_give_their_published_figures(capsys):
    timber = worked_example("timber")
    assert main(["score", str(shared_file("data/timber-judgments.csv")), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    for product, expected in timber["expect"].items():
        entry = report["by_product"][product]
        entry["relative_mae"] = entry["avg_rel_mae"]
        assert {name: entry[name] for name in expected} == pytest.approx(expected, abs=5e-5)
    for entry in (report["overall"], report["by_expert"]["manager"]):
        assert entry["avg_rel_mae"] == pytest.approx(timber["expect_avg_rel_mae"], abs=5e-5)
        assert (entry["cases"], entry["biases"]) == (27, [])


def test_the_text_report_names_a_habit_with_advice(score):
    rows = (
        f"a,{2020 + at // 12}-{at % 12 + 1:02},100,{120 + at % 7},{100 + at % 5}\n"
        for at in range(24)
    )
    _, out, _ = score(HEADER + "".join(rows))
    assert "Did judgment help? Not yet." in out
    assert "Optimism. Changed forecasts missed by 21%" in out
    assert "Try this:" in out


@pytest.mark.parametrize(
    "rows",
    [
        "a,2025-01,10,12,11\n",
        "a,2025-01,10,12,0\na,2025-02,10,12,0\n",
        "a,2025-01,0,12,5\na,2025-02,0,0,0\n",
        "a,2025-01,10,10,12\na,2025-02,10,10,9\n",
        "a,2025-01,0,0,0\n",
    ],
    ids=["one case", "zero actuals", "zero baseline", "no adjustments", "all zeros"],
)
def test_thin_files_give_a_sensible_report(score, rows):
    status, out, _ = score(HEADER + rows, "--json")
    report = json.loads(out, parse_constant=pytest.fail)
    assert (status, report["overall"]["biases"], report["by_expert"]) == (0, [], {})
    assert "Not enough cases yet" in score(HEADER + rows)[1]


def test_rows_without_an_actual_are_left_out_and_reported(score):
    _, out, err = score(HEADER + "a,2025-01,10,12,11\na,2025-02,10,12,\n", "--json")
    assert json.loads(out)["overall"]["cases"] == 1
    assert "left out: row 3" in err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("product,period,baseline,forecast\na,2025-01,1,2\n", "actual"),
        (HEADER + "a,2025-01,10,12,11\na,2025-02,10,lots,11\n", "lots"),
        (HEADER + "a,2025-01,10,12,\n", "actual"),
        (f"stock_out,{HEADER}maybe,a,2025-01,10,12,11\n", "maybe"),
        (f"stock_out,{HEADER}1,a,2025-01,10,12,11\n", "Every row"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(score, text, cause):
    status, out, err = score(text)
    assert (status, out) == (2, "")
    assert cause in err


def test_the_crowd_is_told_one_true_story(capsys):
    path = shared_file("data/crowd-judgments.csv")
    assert main(["score", str(path), "--json"]) == 0
    experts = json.loads(capsys.readouterr().out)["by_expert"]
    assert len(experts) == 83
    for one in experts.values():
        assert one["cycles"] > 2 or (one["helped"], one["biases"]) == ("unclear", [])
        assert one["gain"] <= 0 or "no_signal" not in one["biases"]
        assert all(test["cost"] is None or test["cost"] > 0 for test in one["tests"])


def test_a_planning_systems_headers_are_understood(score):
    text = "SKU,Month,System forecast,Final forecast,Actual sales,Stock out\n"
    _, out, _ = score(text + "a,2025-01,10,12,11,\na,2025-02,10,12,3,yes\n", "--json")
    overall = json.loads(out)["overall"]
    assert (overall["cases"], overall["stock_outs"], overall["mean_error"]) == (1, 1, 1)


@pytest.mark.parametrize("cycles", [("2024-12", "2025-01"), ("Winter", "Spring"), ("1", "2")])
def test_a_cycle_is_a_period_or_a_name(score, cycles):
    rows = "{0},a,2025-01,10,12,11\n{0},a,2025-02,10,13,9\n{1},a,2025-02,10,14,9\n"
    _, out, err = score(f"cycle,{HEADER}{rows.format(*cycles)}", "--json")
    overall = json.loads(out)["overall"]
    assert (overall["cases"], overall["cycles"], overall["judgments"]) == (3, 2, 2)
    assert "Warning" not in err


@pytest.mark.parametrize(
    ("second", "cases", "warning"),
    [
        ("a,2025-01,10,12,11", 1, "repeats an earlier forecast, and replaced it: row 3"),
        ("a,2025-01,10,14,11", 2, "Add a “cycle” column"),
        ("a,2025-01,10,14,7", 2, "row 3 has 7, and row 2 has 11"),
    ],
)
def test_repeated_rows_and_conflicting_actuals_are_reported(score, second, cases, warning):
    _, out, err = score(f"{HEADER}a,2025-01,10,12,11\n{second}\n", "--json")
    assert json.loads(out)["overall"]["cases"] == cases
    assert warning in err


def test_one_product_in_two_letter_cases_is_one_product(score):
    rows = "PINE,2025-01,10,12,11\nPine,2025-02,10,12,11\nPine,2025-03,10,12,11\n"
    _, out, err = score(HEADER + rows, "--json")
    assert list(json.loads(out)["by_product"]) == ["Pine"]
    assert "Pine = PINE" in err


def test_an_accented_name_is_printed_whatever_the_locale():
    done = subprocess.run(
        [sys.executable, "-c", "from consensa.cli.main import main; main(['score', '-'])"],
        input=f"{HEADER}Cambará,2025-01,10,12,11\n".encode(),
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        check=True,
    )
    assert "Cambará" in done.stdout.decode()


def test_scoring_loads_neither_django_nor_numba():
    check = "import sys, consensa.cli.score; sys.exit(bool({'django', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
