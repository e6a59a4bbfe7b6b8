"""Combines a round's estimates into one forecast, and freezes it when the round closes."""
