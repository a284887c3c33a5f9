"""What the experiments share for recorded traces: channels, marks, cycles and harmonics."""
