"""The pages on which the rig is chosen and the rotor is described."""
