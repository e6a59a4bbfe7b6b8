"""Writes a whole installation to one file, and restores it."""
