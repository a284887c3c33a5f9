"""The operator's window. Its pages show the state of the rig worker, and send it tasks."""
