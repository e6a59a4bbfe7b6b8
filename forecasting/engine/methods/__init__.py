"""The forecasting methods, with a module for each family."""
