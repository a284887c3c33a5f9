"""The rig. The names in ``__all__`` are the public interface."""

from daq.controller import Controller, Cycle, State, Status
from daq.device import Device, Driver, Input, Settings
from daq.drives.drive import Drive
from daq.limits import Halted, Limits, Trip
from daq.simulator.rig import SimulatedRig
from daq.spin import Spin

__all__ = [
    "Controller",
    "Cycle",
    "Device",
    "Drive",
    "Driver",
    "Halted",
    "Input",
    "Limits",
    "Settings",
    "SimulatedRig",
    "Spin",
    "State",
    "Status",
    "Trip",
]
