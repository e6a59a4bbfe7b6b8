"""The period under way: sales to date and open orders, which no forecast or score reads."""
