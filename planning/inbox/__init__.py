"""Notices to a user, on a page and by mail."""
