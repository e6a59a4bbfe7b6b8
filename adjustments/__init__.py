"""From a baseline to an approved plan, and what its outcome teaches."""
