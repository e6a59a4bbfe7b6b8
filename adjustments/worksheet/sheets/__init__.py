"""Whose numbers a worksheet shows, and what typing over them means."""
