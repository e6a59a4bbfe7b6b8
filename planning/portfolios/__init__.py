"""A portfolio: the series that are planned together, at one grain."""
