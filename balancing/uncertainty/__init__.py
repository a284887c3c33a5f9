"""The sources of a correction's uncertainty, and their sum, after the GUM."""
