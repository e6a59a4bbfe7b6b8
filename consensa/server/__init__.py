"""Starts the servers, and prepares what they need."""
