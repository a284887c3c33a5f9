"""From a correction to real pieces: weights on blades, stock weights and drilled holes."""
