"""The pages that show a baseline, from the total down to one series."""
