"""Which method forecasts a portfolio, and the series pinned to another."""
