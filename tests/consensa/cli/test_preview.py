import subprocess
import sys

import pytest

from consensa.cli.main import main


@pytest.fixture
def preview(tmp_path, capsys):
    def run(text, *options):
        (path := tmp_path / "sales.csv").write_text(text, encoding="utf-8")
        return main(["preview", str(path), *options]), *capsys.readouterr()

    return run


def test_history_goes_to_standard_output_sorted_and_the_account_to_standard_error(preview):
    code, out, err = preview("sku;mês;qtd\nB;fev/24;0,1\nB;fev/24;0,2\nA;jan/24;1.500,0\n")
    assert (code, out.splitlines()) == (
        0,
        ["product,site,period,quantity", "A,all,2024-01-01,1500", "B,all,2024-02-01,0.3"],
    )
    assert "2 series by month" in err and "was summed" in err


def test_its_own_output_reads_back_the_same(preview):
    names = ["004", "4", "NA", "=SUM(A1)", '"a, ""b"""']
    _, out, _ = preview(
        "product,month,qty\n" + "".join(f"{name},2024-01,1.125\n" for name in names)
    )
    assert "\n'=SUM(A1),all" in out
    assert preview(out)[1] == out


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("date,qty\n03/04/2024,1", ["--day-first"]),
        ("month;qty\n2024-01;3.066", ["--decimal", ","]),
        ("month,qty\n2024-01,1\n2024-02,lots", ["--skip-bad-rows"]),
    ],
)
def test_a_refusal_names_the_option_that_mends_it(preview, text, flag):
    code, out, err = preview(text)
    assert (code, out) == (2, "")
    assert "sales.csv" in err and " ".join(flag) in err
    assert preview(text, *flag)[0] == 0


def test_it_reads_standard_input_without_loading_django():
    script = (
        "import sys; from consensa.cli.main import main; main(['preview', '-']);"
        "sys.exit('django' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=b"month,qty\n2024-01,1", capture_output=True
    )
    assert (done.returncode, done.stdout.split()[-1]) == (0, b"all,all,2024-01-01,1")
