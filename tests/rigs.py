"""Simulated rigs, spun in short, and rig files."""

from daq.control.spin import Spin
from daq.cycle import Cycle
from daq.simulator.settings import SimulatorSettings
from daq.sources import driver_of
from recordings.toml_file import parse_toml, validate
from rotorlab.rigs.schema import RigTable


def spin(rig, rpm, settle_seconds, seconds):
    """A steady run, or without ``seconds`` a run-down."""
    machine = rig.machine
    kind = "rundown" if seconds is None else "steady"
    times = settle_seconds, machine.spin_up_seconds, machine.coast_seconds
    rig.controller.permit_start()
    return Spin(rig.controller, Cycle(kind, rpm, seconds or 0, *times))


def validated_rig(text):
    """A rig file's tables, checked as they are before its device is opened."""
    data = parse_toml(text)
    scheme = data["source"].partition(":")[0]
    settings = SimulatorSettings if scheme == "sim" else driver_of(scheme).settings
    validate(settings, data.pop("simulator" if scheme == "sim" else scheme, {}))
    return validate(RigTable, data)
