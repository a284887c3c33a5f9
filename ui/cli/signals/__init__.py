"""The commands that read recordings: analyze, spectrum, rundown, info and export."""
