"""The pages and API routes on which experts give their estimates."""
