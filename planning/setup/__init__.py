"""The pages and API routes that create a portfolio, show it and change its settings."""
