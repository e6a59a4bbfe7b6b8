"""The trail of who did what, which can only be added to."""
