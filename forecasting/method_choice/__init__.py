"""The pages that choose a portfolio's method, or pin one to a series."""
