"""Logging in, profiles, API tokens, and the pages that manage users."""
