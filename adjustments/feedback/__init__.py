"""Scores past plans and judgments against sales, for each expert and each portfolio."""
