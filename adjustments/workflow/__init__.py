"""Leads a cycle from its opening to the meeting."""
