"""Compiles part of the engine on another core, while the demo's database is being prepared."""

import multiprocessing
import os


def compile_in_background() -> None:
    if (os.cpu_count() or 1) > 1:
        multiprocessing.get_context("spawn").Process(target=_compile_methods, daemon=True).start()


def _compile_methods() -> None:
    """A run compiles the calendar's effects first, and then finds the methods in the cache."""
    import numpy as np

    from forecasting.engine import Batch, Preparation, forecast, needs_compiling
    from planning.periods import Grain

    if needs_compiling():
        history = np.random.default_rng(0).poisson([[100], [1]], (2, 60)).astype(float)
        forecast(Batch(history, Grain.MONTH, 12), Preparation())
