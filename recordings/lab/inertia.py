"""The sheet of an inertia experiment."""

import math
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from processing.errors import InputError, located
from processing.lab.inertia import pendulums, wires
from processing.lab.inertia.falling_weight import falling_weight
from processing.lab.inertia.result import EARTH_G, Inertia
from processing.lab.inertia.swing import Swing, recorded_swing, timed_swing
from processing.lab.quantity import Quantity, propagated
from recordings.importers.opening import ReadOptions
from recordings.job_files.values import Count, Name
from recordings.lab.sheets import (
    Angle,
    Length,
    Mass,
    MomentOfInertia,
    RecordedTable,
    Sheet,
    Times,
    measure_file,
    one,
)
from recordings.toml_file import Table

Method = Literal["pendulum", "two-pivots", "torsion", "bifilar", "added-pendulum", "falling-weight"]


class SwingTable(RecordedTable):
    """A swing: a stopwatch's timings, or a recording."""

    timings: Times | None = None
    swings: Count | None = None
    amplitude: Angle | None = None
    unit: Name | None = None

    def read(self, name: str, folder: Path, *, pendulum: bool = True) -> Swing:
        with located(name):
            if (self.timings is None) == (self.recording is None):
                raise InputError("a swing needs timings or a recording", "Give one of the two")
            if self.timings is None:
                work = partial(recorded_swing, channel=self.channel, unit=self.unit)
                return self.measured(folder, partial(work, pendulum=pendulum))
            if self.swings is None:
                raise InputError(
                    "it does not say how many swings each timing took",
                    "Add swings = 10, or as many",
                )
            if self.amplitude and not pendulum:
                raise InputError("only a pendulum is corrected for its amplitude", "Leave it out")
            amplitude = propagated(math.degrees, "deg", self.amplitude or 0.0)
            return timed_swing(self.timings, self.swings, amplitude=amplitude)


class _Sheet(Sheet):
    """The keys that the sheets of all methods have."""

    method: Method
    gravity: Annotated[Quantity, one("acceleration", "m/s^2")] = EARTH_G


class _Weighing(Table):
    """The weighing of one end, which gives the centre of mass."""

    span: Length
    end: Mass


class _Pendulum(_Sheet):
    """The sheet of a body on one pivot."""

    mass: Mass
    centre: Length | None = None
    weighing: _Weighing | None = None
    swing: SwingTable

    def evaluate(self, folder: Path) -> Inertia:
        swing = self.swing.read("swing", folder)
        if self.centre and not self.weighing:
            return pendulums.physical_pendulum(self.mass, self.centre, swing, gravity=self.gravity)
        if self.centre or not self.weighing:
            raise InputError("the centre of mass must be given once", "Give centre, or [weighing]")
        span, end = self.weighing.span, self.weighing.end
        return pendulums.weighed_pendulum(self.mass, span, end, swing, gravity=self.gravity)


class _TwoPivots(_Sheet):
    """The sheet of a body that is swung about each of two pivots."""

    mass: Mass
    distance: Length
    about_a: SwingTable
    about_b: SwingTable

    def evaluate(self, folder: Path) -> Inertia:
        swings = self.about_a.read("about_a", folder), self.about_b.read("about_b", folder)
        return pendulums.two_pivots(self.mass, self.distance, *swings, gravity=self.gravity)


class _Wire(Table):
    """A torsion wire's size and material."""

    diameter: Length
    length: Length
    shear_modulus: Annotated[Quantity, one("modulus")]


class _KnownBody(SwingTable):
    """The swing with a body of known inertia."""

    inertia: MomentOfInertia


class _Torsion(_Sheet):
    """The sheet of a body on a torsion wire."""

    stiffness: Annotated[Quantity, one("stiffness")] | None = None
    wire: _Wire | None = None
    known: _KnownBody | None = None
    loaded: SwingTable
    empty: SwingTable | None = None

    def evaluate(self, folder: Path) -> Inertia:
        given: list[Quantity | tuple[Quantity, Swing]] = [self.stiffness] if self.stiffness else []
        if wire := self.wire:
            given.append(wires.wire_stiffness(wire.diameter, wire.length, wire.shear_modulus))
        if self.known:
            given.append((self.known.inertia, self.known.read("known", folder, pendulum=False)))
        if len(given) != 1:
            raise InputError(
                "the stiffness must be given once", "Give stiffness, [wire] or [known]"
            )
        empty = self.empty.read("empty", folder, pendulum=False) if self.empty else None
        loaded = self.loaded.read("loaded", folder, pendulum=False)
        return wires.torsion_wire(loaded, empty, given[0])


class _Platform(SwingTable):
    """The swing of an empty platform, and its mass."""

    mass: Mass


class _Bifilar(_Sheet):
    """The sheet of a body on two wires."""

    mass: Mass
    length: Length
    spacing: Length
    loaded: SwingTable
    empty: _Platform | None = None

    def evaluate(self, folder: Path) -> Inertia:
        empty = None
        if self.empty:
            empty = self.empty.mass, self.empty.read("empty", folder, pendulum=False)
        loaded = self.loaded.read("loaded", folder, pendulum=False)
        return wires.bifilar(
            self.mass, self.length, self.spacing, loaded, empty, gravity=self.gravity
        )


class _AddedPendulum(_Sheet):
    """The sheet of a rotor with a pendulum added."""

    mass: Mass
    arm: Length
    own_inertia: MomentOfInertia = Quantity(0.0)
    swing: SwingTable

    def evaluate(self, folder: Path) -> Inertia:
        swing = self.swing.read("swing", folder)
        return pendulums.added_pendulum(
            self.mass, self.arm, swing, self.own_inertia, gravity=self.gravity
        )


class _Fall(Table):
    """One weight, and the times of its falls."""

    mass: Mass
    timings: Times
    empty: bool = False


class _FallingWeight(_Sheet):
    """The sheet of a rotor that falling weights turn."""

    radius: Length
    height: Length
    fall: list[_Fall]

    def evaluate(self, folder: Path) -> Inertia:
        loaded = [(fall.mass, fall.timings) for fall in self.fall if not fall.empty]
        empty = [(fall.mass, fall.timings) for fall in self.fall if fall.empty]
        return falling_weight(self.radius, self.height, loaded, empty, gravity=self.gravity)


SHEETS: dict[Method, type[_Sheet]] = {
    "pendulum": _Pendulum,
    "two-pivots": _TwoPivots,
    "torsion": _Torsion,
    "bifilar": _Bifilar,
    "added-pendulum": _AddedPendulum,
    "falling-weight": _FallingWeight,
}


def swing_of_file(
    path: Path, options: ReadOptions, channel: str | None, channel_unit: str | None
) -> Swing:
    """The period and damping of a recorded swing."""
    return measure_file(path, options, partial(recorded_swing, channel=channel, unit=channel_unit))
