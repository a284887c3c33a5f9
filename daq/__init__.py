"""The rig. The names in ``__all__`` are the public interface."""

import logging

from daq.device import Device, Driver, Input, Settings
from daq.simulator.rotor import SimulatedRotor

__all__ = ["Device", "Driver", "Input", "Settings", "SimulatedRotor"]

# The program that uses this package decides where the log goes.
logging.getLogger("rotorlab").addHandler(logging.NullHandler())
