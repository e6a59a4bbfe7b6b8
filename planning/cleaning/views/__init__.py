"""The pages of outliers, past events and corrections."""
