"""Each series' sales: writing them, and reading them as a matrix."""
