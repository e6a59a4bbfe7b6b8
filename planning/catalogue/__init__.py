"""The dimensions: products, sites and customers, each with its tree."""
