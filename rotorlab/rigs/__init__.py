"""Rig files and short forms, and the opening of the rig that they name."""
