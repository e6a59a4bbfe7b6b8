import numpy as np
import pytest

from forecasting.runs.selectors import bands_of, baseline_of
from forecasting.runs.storage import join
from planning.arrays import pack
from planning.caching import CACHE
from tests.support.builders import make_portfolio
from tests.support.runs import make_run


def test_a_few_rows_are_read_from_their_own_chunks_and_not_kept(db, monkeypatch):
    monkeypatch.setattr("forecasting.runs.supplied.CHUNK_SIZE", 2)
    portfolio = make_portfolio({(f"p{at}", "x"): [5, 5, 5] for at in range(121)}, horizon=1)
    run = make_run(portfolio)
    assert baseline_of(run).mean[[0, -1], 0].tolist() == [100, 12100]
    kept = CACHE.size
    assert bands_of(run, np.array([120, 3, 51, 2]))[:, 0, 0].tolist() == [12100, 400, 5200, 300]
    assert CACHE.size == kept
    assert bands_of(run, np.arange(121))[:, 0, 0].tolist() == list(range(100, 12200, 100))
    assert CACHE.size > kept


def test_joining_keeps_a_later_chunks_longer_text_and_notices_a_missing_chunk():
    chunks = [pack({"methods": np.array([name], "S")}) for name in ("mean", "simple-smoothing")]
    assert join(chunks, 2)["methods"].tolist() == [b"mean", b"simple-smoothing"]
    with pytest.raises(ValueError, match="2 rows, and not 3"):
        join(chunks, 3)
