"""``rotorlab solve``, and how a solution is printed."""
