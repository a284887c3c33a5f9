"""The rig. The names in ``__all__`` are the public interface."""

from daq.device import Device, Driver, Input, Settings
from daq.simulator.rotor import SimulatedRotor

__all__ = ["Device", "Driver", "Input", "Settings", "SimulatedRotor"]
