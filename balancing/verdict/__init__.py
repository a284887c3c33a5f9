"""Whether a rotor is good enough: its tolerance, and the vibration before and after."""
