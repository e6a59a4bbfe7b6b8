"""Stores what may explain sales, such as a price or a count of holidays."""
