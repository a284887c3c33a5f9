"""Moments of inertia, from swings and from a falling weight."""
