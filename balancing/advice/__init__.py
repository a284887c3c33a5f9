"""Weights that an operator is told to fit: how heavy, how safe, and to how many digits."""
