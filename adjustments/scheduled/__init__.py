"""What a portfolio's schedule does to its cycles and rounds."""
