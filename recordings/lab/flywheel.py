"""The sheet of a machine's uneven running."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np

from processing.errors import Caution, InputError, located
from processing.lab.flywheels.fluctuation import Fluctuation, fluctuation
from processing.lab.flywheels.flywheel import Flywheel, OperatingPoint, flywheel, operating_points
from processing.lab.quantity import Quantity
from processing.signals import Floats
from processing.units import RAD_PER_S, factor_of
from recordings.importers.opening import ReadOptions
from recordings.job_files.values import ChannelName, Count, Name, Positive, beside
from recordings.lab.paper import read_columns
from recordings.lab.sheets import (
    Angles,
    MomentOfInertia,
    RecordedTable,
    Sheet,
    Times,
    Torques,
    many,
    measure_file,
    one,
    values_of,
)
from recordings.toml_file import Table

Against = Literal["angle", "time"]


@dataclass(frozen=True, eq=False)
class Characteristic:
    """The driving and the load torque, in N m, against speed."""

    rpm: Floats
    driving: Floats
    load: Floats


@dataclass(frozen=True, eq=False)
class Running:
    """A machine's uneven running: the answers to those of its three questions that were asked."""

    fluctuation: Fluctuation | None = None
    flywheel: Flywheel | None = None
    operating_points: tuple[OperatingPoint, ...] = ()
    characteristic: Characteristic | None = None
    warnings: tuple[Caution, ...] = ()


class _Speed(RecordedTable):
    """The table ``[speed]``: a recording of the fluctuation."""

    tach: ChannelName | None = None
    counts_per_turn: Positive | None = None
    turns: Count = 1

    def read(self, folder: Path) -> Fluctuation:
        keys = self.model_dump(include={"channel", "tach", "counts_per_turn", "turns"})
        return self.measured(folder, lambda source: fluctuation(source, **keys))


def _mean_u95(*torques: list[Quantity] | None) -> float:
    u95s = [each.u95 for given in torques if given for each in given]
    return float(np.mean(u95s)) if u95s else 0.0


class _Torque(Table):
    """The table ``[torque]``: the torques over a cycle, for which a flywheel is sized."""

    rpm: Positive | None = None
    target: Annotated[Quantity, one("ratio")]
    inertia: MomentOfInertia | None = None
    table: Name | None = None
    angle: Angles | None = None
    time: Times | None = None
    driving: Torques | None = None
    load: Torques | None = None

    def read(self, folder: Path, measured: Quantity | None) -> Flywheel:
        if (rpm := self.rpm or measured) is None:
            raise InputError('the key "rpm" is missing', "Add it")
        ways = sum(each is not None for each in (self.table, self.angle, self.time))
        if ways != 1 or (self.table and (self.driving or self.load)):
            raise InputError(
                "the torques must be given once", "Give a table, or list them by angle or time"
            )
        against: Against = "angle" if self.angle else "time"
        along = np.array(values_of(self.angle or self.time or []))
        driving = np.array(values_of(self.driving)) if self.driving else None
        load = np.array(values_of(self.load)) if self.load else None
        if self.table:
            against, along, driving, load = _tabled(beside(folder, self.table))
        return flywheel(
            np.degrees(along).round(9) if against == "angle" else along,
            driving,
            load,
            rpm=rpm,
            target=self.target.value,
            against=against,
            inertia=self.inertia,
            torque_u95=_mean_u95(self.driving, self.load),
        )


def _tabled(path: Path) -> tuple[Against, Floats, Floats | None, Floats | None]:
    """The first column is the angle or the time. A torque drives unless it is headed as a load."""
    (first, along), *others = read_columns(path)
    against: Against = "angle" if factor_of(first.unit, "angle") else "time"
    torques = [
        (
            "load" if re.search("load|resist", channel.name.casefold()) else "driving",
            values * factor,
        )
        for channel, values in others
        if (factor := factor_of(channel.unit, "torque"))
    ]
    by_role, factor = dict(torques), factor_of(first.unit, against)
    if not factor or not torques or len(by_role) < len(torques):
        raise InputError(
            f"{path}: its headings do not say what it holds",
            'Head it like "angle (deg)" or "time (s)", then "driving (N m)", "load (N m)" or both',
        )
    return against, along * factor, by_role.get("driving"), by_role.get("load")


class _Characteristic(Table):
    """The table ``[characteristic]``: the torques against speed."""

    rpm: Annotated[list[Quantity], many("speed", "rpm")]
    driving: Torques
    load: Torques


class FlywheelSheet(Sheet):
    """The sheet of a machine's uneven running."""

    speed: _Speed | None = None
    torque: _Torque | None = None
    characteristic: _Characteristic | None = None

    def evaluate(self, folder: Path) -> Running:
        if not (self.speed or self.torque or self.characteristic):
            raise InputError("it asks nothing", "Give [speed], [torque] or [characteristic]")
        measured = self.speed.read(folder) if self.speed else None
        measured_rpm = measured.rpm if measured else None
        with located("torque"):
            sized = self.torque.read(folder, measured_rpm) if self.torque else None
        warnings = tuple(each for part in (measured, sized) if part for each in part.warnings)
        if (given := self.characteristic) is None:
            return Running(measured, sized, warnings=warnings)
        rpm = (np.array(values_of(given.rpm)) / RAD_PER_S).round(9)
        torques = values_of(given.driving), values_of(given.load)
        with located("characteristic"):
            points = operating_points(
                rpm, *torques, torque_u95=_mean_u95(given.driving, given.load)
            )
        curves = Characteristic(rpm, *(np.resize(each, len(rpm)) for each in torques))
        return Running(measured, sized, points, curves, warnings)


def running_of_file(path: Path, options: ReadOptions, **keywords: Any) -> Running:
    """The speed fluctuation in a recording. ``keywords`` are those of ``fluctuation``."""
    found = measure_file(path, options, lambda source: fluctuation(source, **keywords))
    return Running(found, warnings=found.warnings)
