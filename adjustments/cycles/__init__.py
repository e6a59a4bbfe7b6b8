"""A cycle of planning: its baseline, its terms, its state and its lock."""
