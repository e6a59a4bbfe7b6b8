"""What the pages and API routes of every topic share."""
