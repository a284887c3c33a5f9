"""From samples and marks to vectors: one for each turn, then their mean with its uncertainty."""
