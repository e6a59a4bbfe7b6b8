import csv
import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from benchmarks.situations import is_right
from consensa.cli.main import main
from planning.holidays import holidays_of
from tests.support.engine import seasonal_sales
from tests.support.shared import shared_file

HEADER = "product,site,period,forecast,lower_80,upper_80,lower_95,upper_95,method"
CASES = """
    big-return black-friday-daily black-friday-weekly christmas-daily easter-monthly easter-weekly
    huge-order-earlier huge-order-last huge-order-young launch-ramp lockdown month-end-daily
    panic-buying plant-shutdown-daily ramadan-weekly season-only-daily season-only-weekly
    valentine-daily
""".split()  # noqa: SIM905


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


def printed(capsys, *words):
    assert main(["forecast", *words, "--jobs", "1"]) == 0
    return pd.read_csv(io.StringIO(capsys.readouterr().out), dtype={"product": str})


def test_quantiles_are_added_at_the_end_and_agree_with_the_bands(sales, capsys):
    rows = printed(capsys, sales, "--quantiles", "0.9,0.1,0.55")
    assert list(rows)[-4:] == ["method", "q0.9", "q0.1", "q0.55"]
    assert (rows["q0.1"] == rows["lower_80"]).all()
    assert (rows["q0.9"] == rows["upper_80"]).all()
    assert rows["q0.55"].between(rows["lower_80"], rows["upper_80"]).all()


def test_groups_add_up_and_have_bands_of_their_own(sales, capsys):
    series = printed(capsys, sales, "--horizon", "2", "--quantiles", "0.5")
    words = ["--horizon", "2", "--quantiles", "0.5", "--by", "total", "--by", "product"]
    groups = printed(capsys, sales, *words)
    total, products, sums = groups[:2], groups[2:], series.groupby("period").sum()
    assert set(total["product"]) | set(groups["site"]) == {"all"}
    assert list(total["forecast"]) == pytest.approx(list(sums["forecast"]))
    reach, added = (one["upper_80"] - one["forecast"] for one in (total, sums))
    assert 0 < reach.sum() < added.sum() / 2
    assert sorted(products["q0.5"]) == sorted(series["q0.5"])


def test_a_driver_takes_its_future_from_rows_without_a_quantity(tmp_path, capsys):
    days, deal = pd.date_range("2021-01-01", periods=42, freq="MS"), np.arange(42) % 5 == 1
    sold = np.where(deal, 300, 100) + np.random.default_rng(0).integers(-9, 9, 42)
    rows = {"period": days, "quantity": [*sold[:40], "", ""], "deal": deal * 1}
    pd.DataFrame(rows).to_csv(tmp_path / "sales.csv", index=False)
    result = printed(capsys, str(tmp_path / "sales.csv"), "--driver", "deal", "--horizon", "2")
    assert list(result["forecast"]) == pytest.approx([100, 300], rel=0.1)


def test_a_country_closes_a_holiday_that_history_has_not_seen(tmp_path, capsys):
    days = pd.date_range("2024-04-01", "2025-02-28")
    closed = days.isin(
        pd.to_datetime(
            [d for one in holidays_of("BR", "", range(2024, 2026)).values() for d in one]
        )
    )
    sold = np.random.default_rng(0).poisson(200, len(days)) * ~closed
    pd.DataFrame({"period": days, "quantity": sold}).to_csv(tmp_path / "sales.csv", index=False)
    result = printed(capsys, str(tmp_path / "sales.csv"), "--country", "br", "--horizon", "7")
    assert list(result["forecast"]) == pytest.approx([200, 200, 0, 0, 0, 200, 200], abs=15)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--quantiles", "10,50"], "between 0 and 1"),
        (["--quantiles", "nan"], "between 0 and 1"),
        (["--country", "Brazil"], "two-letter code"),
        (["--country", "BR-XX"], "no known province"),
        (["--by", "region"], "not “region”"),
        (["--by", "customer"], "needs --customer"),
    ],
)
def test_a_wrong_option_is_refused_with_its_cause(sales, capsys, words, said):
    assert main(["forecast", sales, *words]) == 2
    assert said in capsys.readouterr().err


@pytest.mark.parametrize("name", CASES)
def test_a_case_that_release_1_got_wrong_comes_out_right(name, capsys):
    file = shared_file(f"cases/forecasts/{name}.csv")
    expected = pd.read_csv(file.with_suffix(".expected.csv"))["expected"].to_numpy()
    forecast = printed(capsys, str(file), "--horizon", str(len(expected)))["forecast"].to_numpy()
    assert is_right(forecast, expected)
