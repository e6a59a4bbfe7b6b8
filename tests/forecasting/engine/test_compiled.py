import importlib
import tempfile

import numba
import pytest

from forecasting.engine.compiled import kernel


@pytest.fixture
def double(tmp_path, monkeypatch):
    (tmp_path / "doubling.py").write_text("def double(x):\n    return 2 * x\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    return importlib.reload(importlib.import_module("doubling")).double


def test_a_kernel_is_cached_where_neither_the_install_nor_home_can_be_written(
    double, tmp_path, monkeypatch
):
    # A file in a folder's place stops even root from writing there.
    (tmp_path / "__pycache__").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "__pycache__"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    assert not kernel(double).is_cached
    assert kernel(double)(2) == 4
    assert kernel(double).is_cached
    assert list(tmp_path.glob("consensa-cache-*/*/*.nbi"))
