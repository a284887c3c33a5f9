"""Gears: cutting teeth with a rack, and identifying a measured pair."""
