"""Combines a round's estimates into one forecast, and reads the stored result."""
