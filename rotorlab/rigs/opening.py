"""From what follows ``--rig`` to a rig that is ready to run: a short form, or a rig file."""

import json
import logging
import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

import tomli_w

from daq.control.controller import Controller
from daq.cycle import State
from daq.device import Device
from daq.drives.drive import Drive, ManualDrive
from daq.drives.modbus import ModbusDrive
from daq.limits import Limits
from daq.machine import Machine
from daq.simulator.rig import SimulatedRig
from daq.simulator.settings import PRESETS, Kind, SimulatorSettings
from daq.simulator.simulation import Simulation
from daq.simulator.yoke import SimulatedYoke, YokeSettings
from daq.sources import driver_of, schemes
from processing.errors import InputError, RotorlabError, located, suggest
from processing.signals import Header
from recordings.files import read_typed
from recordings.sourced_job import SourcedJob, is_simulated
from recordings.toml_file import parse_toml, validate
from rotorlab.log import start_log
from rotorlab.rigs.channels import calibrated, inputs_of
from rotorlab.rigs.schema import RigTable, SourceTable

_SIMULATORS = [f"sim:{kind}" for kind in (*PRESETS, "yoke")]

_log = logging.getLogger("rotorlab.rig")


@dataclass(frozen=True)
class Rig:
    """``description`` is the text of a rig file that gives the same rig again."""

    controller: Controller
    machine: Machine
    name: str
    description: str
    simulator: Simulation | None = None

    @property
    def practice_rotor(self) -> SimulatedRig | None:
        """The simulator, if it takes weights."""
        return self.simulator if isinstance(self.simulator, SimulatedRig) else None

    @property
    def is_yoke(self) -> bool:
        return isinstance(self.simulator, SimulatedYoke)

    def require_rotor(self) -> None:
        if self.is_yoke:
            raise InputError(
                "the simulated yoke has no rotor to balance",
                "Choose sim:soft; or record the yoke, for its oscillogram",
            )

    @property
    def header(self) -> Header:
        return self.controller.device.header

    @property
    def has_tach(self) -> bool:
        return self.header.tach is not None and self.header.tach.kind != "none"

    @property
    def seen_at_rest(self) -> bool:
        """A tach that is dead, or very slow, is as silent as one at rest.

        So its word counts only if it followed the rotor down; otherwise the operator must look.
        """
        return self.has_tach and self.controller.state is State.STANDSTILL


@dataclass(frozen=True)
class Overrides:
    """What the command line may say beside the rig."""

    seed: int | None = None
    rpm: float | None = None
    rate: float | None = None
    tach: str | None = None
    edge: str | None = None


def rig_text(given: str) -> str:
    """The rig file that a short form or a path stands for."""
    scheme, colon, _ = given.partition(":")
    if colon and len(scheme) > 1 and not Path(given).is_file():
        return f"source = {json.dumps(given)}\n"
    if not Path(given).suffix and not Path(given).exists():
        raise InputError(f'"{given}" is neither a rig nor a rig file', suggest(given, _forms()))
    with located(given):
        return read_typed(Path(given))


def rig_to_resume(stored: SourcedJob, text: str) -> str:
    """A short form names only the source: for a job, all else of its own rig stays."""
    own, given = parse_toml(stored.rig), parse_toml(text)
    kinds = {str(each.get("source")).partition(":")[0].casefold() for each in (own, given)}
    if [*given] == ["source"] and len(kinds) == 1:
        text = stored.rig if given["source"] == own["source"] else tomli_w.dumps(own | given)
    _require_same_sensors(stored, text)
    return text


def _require_same_sensors(stored: SourcedJob, text: str) -> None:
    """A job goes on only with a rig that reads its vibration as before."""

    def sensors(rig: str) -> object:
        tables = parse_toml(rig)
        listed = tables.get("channel", [])
        keys = ("input", "sensitivity", "delay")
        entries = (
            [each for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []
        )
        simulator = (tables.get("source"), tables.get("simulator")) if is_simulated(rig) else None
        return (
            simulator,
            tables.get("skew"),
            [[str(each.get(key)) for key in keys] for each in entries],
        )

    if stored.rig and is_simulated(text) != is_simulated(stored.rig):
        raise InputError("simulated runs and real ones cannot share a job", "Begin a new one")
    pairs = zip(stored.runs, stored.recordings, strict=False)
    measured = any(recording and not run.excluded for run, recording in pairs)
    if stored.rig and measured and sensors(text) != sensors(stored.rig):
        raise InputError(
            "the job's runs were read with other inputs or sensitivities, or on another simulator",
            "Put them back as they were; or exclude those runs, or begin a new job",
        )


@contextmanager
def open_rig(text: str, label: str, overrides: Overrides) -> Iterator[Rig]:
    """The rig of a rig file's text. When the block ends, the drive is off and all is let go."""
    start_log()
    _log.info("opening the rig %s", label)
    with ExitStack() as stack:
        stack.callback(_log.info, "the rig is closed")
        with located(label):
            rig = _assemble(text, overrides, stack)
        _log.info("%s, %s", rig.name, rig.controller.limits)
        yield rig


def _forms() -> list[str]:
    return _SIMULATORS + [f"{scheme}:" for scheme in schemes()]


def _assemble(text: str, overrides: Overrides, stack: ExitStack) -> Rig:
    data = parse_toml(text)
    source = validate(SourceTable, data).source
    scheme, _, address = source.partition(":")
    scheme, simulated = scheme.casefold(), source.casefold() in _SIMULATORS
    if not simulated and scheme not in schemes():
        raise InputError(f'"{source}" is no kind of rig', suggest(source, _forms()))
    own_name = "simulator" if simulated else scheme
    own = data.pop(own_name, {})
    if not isinstance(own, dict):
        raise InputError(f"{own_name} is not a table", f"Head it [{own_name}]")
    own |= {"rate": overrides.rate} if overrides.rate else {}
    if overrides.tach or overrides.edge:
        given = {"input": overrides.tach, "edge": overrides.edge}
        data["tach"] = dict(data.get("tach", {})) | {k: v for k, v in given.items() if v}
    table = validate(RigTable, data)

    simulator, machine, name = None, Machine(), source
    if simulated:
        if "drive" in data:
            raise InputError("a simulated rig has its own drive", "Leave [drive] out")
        kind = address.casefold()
        own |= {} if overrides.seed is None else {"seed": overrides.seed}
        with located(own_name):
            simulator, settings = _simulator(kind, own)
        device: Device = simulator
        machine, name = simulator.machine, f"sim:{kind}, seed {settings['seed']}"
        text = tomli_w.dumps(data | {own_name: settings})
        drive: Drive = simulator.drive
    else:
        driver = driver_of(scheme)
        with located(own_name):
            chosen = validate(driver.settings, own)
        device = driver.open(address, chosen, inputs_of(table))
        stack.callback(device.close)
        drive = _drive(table, device)
        stack.callback(drive.close)
        if overrides.rate or overrides.tach or overrides.edge:  # a job resumes with them
            text = tomli_w.dumps(data | {own_name: own})

    device = calibrated(device, table)
    stated = table.machine.model_dump(exclude_none=True)
    stated |= {"target": stated["target"] / 100} if "target" in stated else {}
    stated |= {"rpm": overrides.rpm} if overrides.rpm else {}
    machine = replace(machine, **stated)
    tach = device.header.tach
    if tach and tach.kind == "none" and "procedure" not in stated:
        machine = replace(machine, procedure="cradle")
    default_top = simulator.controller.limits.max_rpm if simulator else math.inf
    controller = Controller(device, drive, _limits(table, device.header, default_top))
    return Rig(controller, machine, name, text, simulator)


def _simulator(kind: str, own: dict[str, Any]) -> tuple[Simulation, dict[str, Any]]:
    """With all its settings."""
    if kind == "yoke":
        yoke = validate(YokeSettings, own)
        return SimulatedYoke(yoke), yoke.model_dump(exclude_none=True)
    rotor = cast(Kind, kind)
    settings = validate(SimulatorSettings, PRESETS[rotor] | own).model_dump()
    return SimulatedRig(rotor, **settings), settings


def _drive(table: RigTable, device: Device) -> Drive:
    from daq.drives.firmware import FirmwareDrive
    from daq.sources.firmware_rig import FirmwareRig

    drive = table.drive
    if (drive.kind == "modbus") != bool(drive.modbus) or (drive.kind == "firmware") != bool(
        drive.full_rpm
    ):
        raise InputError(
            f"drive: its keys do not fit its kind, {drive.kind}",
            'Give kind = "modbus" with [drive.modbus], or kind = "firmware" with full_rpm',
        )
    if drive.modbus:
        return ModbusDrive(drive.modbus)
    if drive.full_rpm:
        if not isinstance(device, FirmwareRig):
            raise InputError("drive: the source is not rotorlab's firmware", "Choose another kind")
        return FirmwareDrive(device, drive.full_rpm)
    return ManualDrive()


def _limits(table: RigTable, header: Header, default_top: float) -> Limits:
    limits = table.limits
    own = [entry.max_vibration for entry in table.channel] + [None] * len(header.channels)
    return Limits(
        max_rpm=limits.max_rpm or default_top,
        max_vibration=tuple(
            (own[index] or limits.max_vibration or math.inf)
            if index in header.sensors
            else math.inf
            for index in range(len(header.channels))
        ),
        silence=limits.silence_seconds,
        max_lost=limits.max_lost_seconds,
        patience=limits.patience_seconds,
        start_rpm=limits.start_rpm,
    )


def find_rigs() -> tuple[dict[str, str], dict[str, RotorlabError | None]]:
    """Each rig's short form with its description; and the kinds that gave none, with any fault."""
    rigs, lacking = dict.fromkeys(_SIMULATORS, "simulated"), dict[str, RotorlabError | None]()
    for scheme in schemes():
        try:
            found = driver_of(scheme).find()
        except RotorlabError as error:
            lacking[scheme] = error
            continue
        rigs |= {f"{scheme}:{address}": text for address, text in found}
        lacking |= {} if found else {scheme: None}
    return rigs, lacking
