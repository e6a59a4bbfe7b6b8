"""Background work, kept as rows so that a crash loses none of it."""
