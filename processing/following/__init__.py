"""The 1x amplitude without a mark on the rotor: from the vibration itself, near a rough speed."""
