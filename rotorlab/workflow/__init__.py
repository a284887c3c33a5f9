"""The one workflow that runs a job. The terminal and the window are two views of it."""
