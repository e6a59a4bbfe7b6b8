"""Products and sites, and the trees of families and regions above them."""
