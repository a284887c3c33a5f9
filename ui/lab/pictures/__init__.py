"""The pictures of the lab's results."""
