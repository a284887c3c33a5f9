"""The impact of two bodies."""
