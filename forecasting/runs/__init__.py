"""Runs the engine over a portfolio, and stores the baseline."""
