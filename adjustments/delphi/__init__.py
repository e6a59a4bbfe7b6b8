"""Opens and closes rounds, and shows the panel how each came out."""
