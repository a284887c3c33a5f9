"""The binary formats of other programs. Nothing in a file is ever unpickled or run."""
