"""Rounds: opening and closing them, and what each shows the panel of the one before."""
