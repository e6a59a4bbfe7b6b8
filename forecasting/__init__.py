"""From sales history to a statistical baseline."""
