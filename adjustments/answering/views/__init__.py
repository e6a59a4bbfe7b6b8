"""The pages on which an expert answers."""
