"""Who is asked in a cycle, about what, and with what weight."""
