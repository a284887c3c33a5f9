"""The operator's window. Its pages show what the station holds, and send it orders."""
