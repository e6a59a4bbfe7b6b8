"""A cycle's rounds of estimates, and the notices about them."""
