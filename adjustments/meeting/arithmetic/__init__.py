"""Rounding, splitting and ranking for the meeting. Arrays in, arrays out; no Django."""
