"""Edits master data, by page, admin, API and import."""
