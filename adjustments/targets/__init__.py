"""Targets and capacity limits, kept apart from the forecast."""
