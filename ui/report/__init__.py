"""The balancing report: what it says, and how that is laid out as a PDF."""
