"""Uneven running: measuring it, and the flywheel that reduces it."""
