"""Cams: laws of motion, the profile, and a follower's recorded trace."""
