import json
import lzma
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.servers import ROOT, clean_environment

HERE = Path(__file__).parent


@pytest.mark.parametrize("version", ["1.0.0"])
def test_a_releases_database_migrates_and_reads_back_whole(version, tmp_path):
    database = lzma.decompress((HERE / f"{version}.sqlite3.xz").read_bytes())
    (tmp_path / "consensa.sqlite3").write_bytes(database)
    then = json.loads(lzma.decompress((HERE / f"{version}.json.xz").read_bytes()))

    command = [sys.executable, "-m", "tests.releases.keep", "--read", tmp_path]
    subprocess.run(command, cwd=ROOT, env=clean_environment(), check=True)

    now = json.loads((tmp_path / "contents.json").read_text())
    assert now.keys() == then.keys()
    for name, rows in then.items():
        # A later release may add fields, but must keep those that there were.
        kept = [{key: new[key] for key in old} for old, new in zip(rows, now[name], strict=True)]
        assert kept == rows, name
