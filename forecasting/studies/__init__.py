"""Closer looks at a forecast, worked out on request: methods, season and residuals."""
