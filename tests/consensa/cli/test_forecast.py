import csv
import io
import subprocess
import sys

import pytest

from consensa.cli.main import main
from tests.support.engine import seasonal_sales
from tests.support.shared import shared_file

HEADER = "product,site,period,forecast,lower_80,upper_80,lower_95,upper_95,method"


@pytest.fixture
def sales(tmp_path):
    lines = ["product,period,quantity", "=new,2023-12-01,7"]
    for number, history in enumerate(seasonal_sales(45, 36)):
        lines += [
            f"{number:03},{2021 + t // 12}-{t % 12 + 1:02}-01,{q:.0f}"
            for t, q in enumerate(history)
        ]
    path = tmp_path / "sales.csv"
    path.write_text("\n".join(lines))
    return str(path)


def test_the_fuel_file_is_forecast_from_march_2025(capsys):
    file = str(shared_file("data/anp-fuel-sales.csv"))
    options = ["--product", "PRODUTO", "--product", "SEGMENTO", "--horizon", "12", "--jobs", "1"]
    assert main(["forecast", file, *options]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert len(rows) == 243 * 12
    assert (rows[0]["period"], rows[-1]["period"]) == ("2025-03-01", "2026-02-01")
    ladder = ("lower_95", "lower_80", "forecast", "upper_80", "upper_95")
    for row in rows:
        numbers = [0, *(float(row[name]) for name in ladder)]
        assert numbers == sorted(numbers)


def test_the_output_is_the_same_on_any_number_of_cores(sales, tmp_path, capsys):
    main(["forecast", sales, "--jobs", "1"])
    output = tmp_path / "out.csv"
    command = [
        sys.executable,
        "-m",
        "consensa",
        "forecast",
        sales,
        "--jobs",
        "2",
        "--output",
        output,
    ]
    subprocess.run(command, check=True, capture_output=True)
    assert output.read_text() == capsys.readouterr().out
    assert output.read_text().startswith(f"{HEADER}\n000,all,2024-01-01,")


def test_a_fallback_is_reported_and_shows_in_the_method_column(sales, capsys):
    main(["forecast", sales, "--method", "seasonal-naive", "--horizon", "1", "--jobs", "1"])
    printed = capsys.readouterr()
    assert "=new at all: Seasonal naive could not forecast this series" in printed.err
    assert printed.out.splitlines()[-1].startswith("'=new,")
    assert [line.rpartition(",")[2] for line in printed.out.splitlines()[-2:]] == [
        "seasonal-naive",
        "auto",
    ]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--method", "magic"], "no method called magic"),
        (["--horizon", "0"], "--horizon must be from 1"),
        (["--jobs", "0"], "--jobs must be at least 1"),
        (["--output", "{sales}.missing/out.csv"], "Cannot write"),
        (["--output", "{sales}"], "would overwrite the sales file"),
    ],
)
def test_bad_options_are_refused(sales, options, words, capsys):
    assert main(["forecast", sales, *(option.format(sales=sales) for option in options)]) == 2
    printed = capsys.readouterr()
    assert words in printed.err
    assert not printed.out


def test_a_refusal_leaves_an_earlier_output_as_it_was(tmp_path):
    empty, output = tmp_path / "empty.csv", tmp_path / "out.csv"
    empty.write_text("product,period,quantity\n")
    output.write_text("last month")
    assert main(["forecast", str(empty), "--output", str(output)]) == 2
    assert output.read_text() == "last month"
    assert set(tmp_path.iterdir()) == {empty, output}
