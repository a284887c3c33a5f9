"""The oscillogram of a slider: its scales, its motion, and the ideal mechanism."""
