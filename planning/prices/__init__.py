"""The price of each series in each period, and the prices that planners set."""
