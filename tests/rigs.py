"""Simulated rigs, spun in short."""

from daq.cycle import Cycle
from daq.spin import Spin


def spin(rig, rpm, settle_seconds, seconds):
    """A steady run, or without ``seconds`` a run-down."""
    machine = rig.machine
    kind = "run-down" if seconds is None else "steady"
    times = settle_seconds, machine.spin_up_seconds, machine.coast_seconds
    rig.controller.permit_start()
    return Spin(rig.controller, Cycle(kind, rpm, seconds or 0, *times))
