"""Runs release 1 beside us, from a copy that is taken out of the repository's history on first use.

This file is also the script that runs inside that copy, which is why it imports Consensa late.
"""

import hashlib
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np

COMMIT = "4695059"
HOME = Path.home() / ".cache/consensa" / COMMIT


def environment() -> dict[str, str]:
    """In which `python -P` imports release 1."""
    if not (HOME / "manage.py").exists():
        HOME.mkdir(parents=True, exist_ok=True)
        files = subprocess.check_output(["git", "archive", COMMIT], cwd=Path(__file__).parents[1])
        subprocess.run(["tar", "-x", "-C", HOME], input=files, check=True)
    return os.environ | {"PYTHONPATH": str(HOME)}


def forecast(
    history: np.ndarray, grain: str, horizon: int, drivers: dict[str, np.ndarray] | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The means and bands of its `auto`. They are kept for the next time."""
    settings, columns = environment(), drivers or {}
    inputs = b"".join(part.tobytes() for part in (history, *columns.values()))
    result = HOME / f"{grain}-{horizon}-{hashlib.sha256(inputs).hexdigest()[:16]}.npz"
    if not result.exists():
        task = pickle.dumps((history, str(grain), horizon, columns))
        subprocess.run(
            [sys.executable, "-P", __file__, result], input=task, env=settings, check=True
        )
    with np.load(result) as stored:
        return stored["mean"], stored["bands"]


def _run(result: str) -> None:
    from forecasting import engine
    from planning.periods import Grain

    history, grain, horizon, drivers = pickle.load(sys.stdin.buffer)
    made = engine.forecast(engine.Batch(history, Grain(grain), horizon, drivers=drivers))
    np.savez(result, mean=made.mean, bands=made.bands)


if __name__ == "__main__":
    _run(sys.argv[1])
