"""The pages that show signals, live or from a file, and their analysis views."""
