"""Takes a file from upload through preview to a write that can be undone."""
