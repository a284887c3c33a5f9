"""The efficiency of a worm reducer."""
