"""What `auto` takes out of sales before it forecasts them, and puts back afterwards."""
