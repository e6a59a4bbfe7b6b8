"""The pages of drivers: their effects on sales, and their future values."""
