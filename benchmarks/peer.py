"""Runs statsforecast beside us. It needs an older pandas, so it gets an environment of its own.

The environment is made on first use, in CONSENSA_PEER_DIR or ~/.cache/consensa/peer. This file is
also the script that runs inside it, which is why it imports nothing of Consensa's.
"""

import hashlib
import os
import subprocess
import sys
import time
import venv
from pathlib import Path

import numpy as np

REQUIREMENT = "statsforecast==2.1.1"
HOME = Path(os.environ.get("CONSENSA_PEER_DIR", Path.home() / ".cache/consensa/peer"))


def forecast(
    history: np.ndarray, season: int, horizon: int, model: str, jobs: int, fresh: bool = False
) -> tuple[np.ndarray, float]:
    """The forecasts and the seconds that they took, without start-up; kept unless `fresh`."""
    python = _environment()
    key = hashlib.sha256(history.tobytes() + f"{REQUIREMENT} {season} {horizon}".encode())
    result = HOME / f"{model}-{key.hexdigest()[:16]}.npz"
    if fresh or not result.exists():
        task = result.with_suffix(".npy")
        np.save(task, history)
        words = map(str, (python, "-I", __file__, task, season, horizon, model, jobs))
        subprocess.run(list(words), check=True)
        task.unlink()
    with np.load(result) as stored:
        return stored["mean"], float(stored["seconds"])


def _environment() -> Path:
    python, ready = HOME / "venv/bin/python", HOME / REQUIREMENT
    if not ready.exists():
        print(f"Installing {REQUIREMENT} in {HOME}", file=sys.stderr)
        venv.create(HOME / "venv", with_pip=True, clear=True)
        subprocess.run([python, "-I", "-m", "pip", "install", "--quiet", REQUIREMENT], check=True)
        ready.touch()
    return python


def _run(task: Path, season: int, horizon: int, model: str, jobs: int) -> None:
    import pandas as pd
    from statsforecast import StatsForecast, models

    history = np.load(task)
    rows, periods = np.nonzero(np.isfinite(history))
    frame = pd.DataFrame({"unique_id": rows, "ds": periods, "y": history[rows, periods]})
    seasonal = {} if model in ("IMAPA", "ADIDA", "CrostonSBA") else {"season_length": season}
    peer = StatsForecast(
        [getattr(models, model)(**seasonal)], 1, n_jobs=jobs, fallback_model=models.Naive()
    )
    started = time.perf_counter()
    result = peer.forecast(df=frame, h=horizon)
    seconds = time.perf_counter() - started
    mean = result.iloc[:, -1].to_numpy(float).reshape(-1, horizon)
    np.savez(task.with_suffix(".npz"), mean=mean, seconds=seconds)


if __name__ == "__main__":
    _run(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), sys.argv[4], int(sys.argv[5]))
