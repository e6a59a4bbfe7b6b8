"""Corrects history for outliers, stock-outs and past events, and keeps the actuals."""
