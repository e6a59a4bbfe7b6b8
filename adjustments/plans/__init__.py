"""Approved plans, which never change: reading, comparing and exporting them."""
