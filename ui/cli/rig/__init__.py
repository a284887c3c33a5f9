"""The commands that work a rig: demo, devices, record, balance and prove."""
