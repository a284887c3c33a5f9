"""Pictures of signals: waveform, spectrum, orbit and sweeps."""
