"""A worm reducer's efficiency: measured with two torque gauges, and predicted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from processing.arguments import checked
from processing.errors import Caution, InputError, located
from processing.lab.quantity import (
    Given,
    Quantity,
    line_through,
    positive,
    product,
    propagated,
    quantity,
    scatter_about_line,
)
from processing.signals import Floats
from processing.units import GRAVITY, RAD_PER_S

_BEARINGS = (0.99, 0.995)  # the range of efficiency, for each shaft
_OTHER_LOSSES = 0.15  # of the predicted efficiency, for what it leaves out, like the seals
_NO_SLOPE = 1e-12  # of the largest reading: the rounding error of a level line


@dataclass(frozen=True, eq=False)
class Gauge:
    """A calibrated torque gauge.

    Attributes:
        scale: The torque for one division, in N m.
        scatter: The u95 of one reading, in divisions, from the calibration.
        torques: The calibration's torques, in N m.
        readings: What the gauge showed at each, in divisions.
    """

    scale: Quantity
    scatter: float
    torques: Floats = field(repr=False)
    readings: Floats = field(repr=False)


@checked
@dataclass(frozen=True, kw_only=True)
class Oil:
    """A reducer's oil, and the part that dips into it.

    Attributes:
        viscosity: The kinematic viscosity, in m^2/s.
        at: The temperature at which that holds, in deg C.
        temperature: The oil's temperature in the test, in deg C.
        diameter: Of the part on the worm's shaft that dips in, in m.
        width: Of that part, in m.
    """

    viscosity: float
    at: float
    temperature: float
    diameter: float
    width: float


@dataclass(frozen=True)
class Load:
    """A worm reducer at one load. Efficiencies are from 0 to 1.

    Attributes:
        input_torque: In N m.
        output_torque: In N m.
        efficiency: As measured.
        predicted: The middle and the half-width of the predicted range of efficiency.
        churning: The efficiency that the oil's loss alone would leave, if the oil was given.
        friction: The coefficient of friction that would explain the measured efficiency.
    """

    input_torque: Quantity
    output_torque: Quantity
    efficiency: Quantity
    predicted: Quantity
    churning: float | None
    friction: Quantity


@dataclass(frozen=True, eq=False)
class Worm:
    """A worm reducer's test.

    Attributes:
        ratio: The wheel's teeth over the worm's starts.
        lead_angle: In deg.
        mesh: The middle and the half-width of the mesh's range of efficiency.
        bearings: The same for the bearings of both shafts.
        viscosity: The oil's in the test, in m^2/s, if the oil was given.
        input_gauge: The gauge of the worm's torque.
        output_gauge: The gauge of the wheel's torque.
        loads: The result at each load.
        warnings: Reasons to doubt the result.
    """

    ratio: float
    lead_angle: Quantity
    mesh: Quantity
    bearings: Quantity
    viscosity: Quantity | None
    input_gauge: Gauge
    output_gauge: Gauge
    loads: tuple[Load, ...]
    warnings: tuple[Caution, ...] = ()


@checked
def calibrate_gauge(lever: Given, masses: Sequence[float], readings: Sequence[float]) -> Gauge:
    """Calibrate a torque gauge with masses on a lever.

    Only the slope counts, so the lever's own weight does not.

    Args:
        lever: Its length, in m.
        masses: Two or more, in kg.
        readings: What the gauge shows for each, in divisions.

    Raises:
        InputError: If the lists do not match, or the readings do not follow the masses.
    """
    if len(masses) != len(readings):
        raise InputError(
            f"there are {len(masses)} weights but {len(readings)} readings", "Give one for each"
        )
    if len({*masses}) < 2:
        raise InputError("the gauge has fewer than two steps", "Read it at two weights or more")
    lever = positive(lever, "lever")
    forces, shown = GRAVITY * np.array(masses), np.array(readings, dtype=float)
    slope, intercept = line_through(forces, shown)
    if abs(slope.value) <= slope.u95 + _NO_SLOPE * np.abs(shown).max():
        raise InputError("the gauge's readings do not follow the weights", "Check them")
    scatter = scatter_about_line(shown - intercept.value - slope.value * forces)
    scale = propagated(lambda lever, slope: lever / slope, "N m per division", lever, slope)
    return Gauge(scale, scatter, lever.value * forces, shown)


def mesh_efficiency(lead: float, friction: float) -> float:
    """The efficiency of the mesh of a driving worm, with this lead angle in radians.

    >>> round(mesh_efficiency(math.atan(3 / 16.5), 0.06), 4)
    0.7437
    """
    return math.tan(lead) / math.tan(lead + math.atan(friction))


def _torque(name: str, gauge: Gauge, reading: Given, may_be_zero: bool = False) -> Quantity:
    reading = quantity(reading)
    torque = product("N m", gauge.scale, Quantity(reading.value, max(reading.u95, gauge.scatter)))
    if torque.value < 0 or (torque.value == 0 and not may_be_zero):
        raise InputError(
            f"the {name} torque is {torque.value:.3g} N m",
            "Check that reading, and its gauge's zero",
        )
    return torque


def _between(low: float, high: float) -> Quantity:
    return Quantity((low + high) / 2, abs(high - low) / 2)


def _viscosity(oil: Oil) -> float:
    at, now = (positive(each, "oil's temperature").value for each in (oil.at, oil.temperature))
    return float(positive(oil.viscosity, "viscosity").value * (at / now) ** 2.6)


def _churning(oil: Oil, rpm: float, power: float) -> float:
    """The efficiency that the oil's loss leaves. The formula wants m/s, cm, cSt and kW."""
    speed = rpm * RAD_PER_S * oil.diameter / 2
    loss = 0.75 * speed * 100 * oil.width * math.sqrt(speed * 1e6 * _viscosity(oil)) / 1e5
    return max(1 - loss / (power / 1000), 0.0) if power else 0.0


@checked
def worm(
    starts: int,
    teeth: int,
    quotient: float,
    gauges: tuple[Gauge, Gauge],
    readings: Sequence[tuple[Given, Given]],
    *,
    friction: tuple[float, float] = (0.06, 0.12),
    rpm: float | None = None,
    oil: Oil | None = None,
) -> Worm:
    """Give a worm reducer's measured and predicted efficiency at each load.

    Args:
        starts: The worm's number of starts.
        teeth: The wheel's number of teeth.
        quotient: The worm's pitch diameter, in modules.
        gauges: The input's and the output's.
        readings: For each load, what the two gauges show, in divisions from rest.
        friction: The range of the mesh's coefficient of friction.
        rpm: The worm's speed, in rpm. Only the oil's loss needs it.
        oil: The oil, if its loss is to be predicted.

    Raises:
        InputError: If a torque is negative, or an efficiency is above 1.
    """
    ratio = positive(teeth, "number of teeth").value / positive(starts, "number of starts").value
    lead = math.atan(starts / positive(quotient, "diameter quotient").value)
    if oil and not rpm:
        raise InputError("the oil's loss depends on the speed", "Give the worm's rpm")
    mesh = [mesh_efficiency(lead, each) for each in sorted(friction, reverse=True)]
    bearings = _between(*(each**2 for each in _BEARINGS))

    def load(pair: tuple[Given, Given]) -> Load:
        drive = _torque("input", gauges[0], pair[0])
        output = _torque("output", gauges[1], pair[1], may_be_zero=True)
        efficiency = propagated(lambda drive, output: output / (drive * ratio), "", drive, output)
        if efficiency.value > 1:
            raise InputError(
                f"its efficiency is {efficiency.value:.3g}, which is above 1",
                "Check its two readings, the gauges' calibrations, and the numbers of teeth",
            )
        power = output.value * (rpm or 0) * RAD_PER_S / ratio
        churning = _churning(oil, rpm, power) if oil and rpm else None
        rest = 1.0 if churning is None else churning
        ends = (each * shaft**2 * rest for each, shaft in zip(mesh, _BEARINGS, strict=True))

        def needed(efficiency: float, bearings: float) -> float:
            return math.tan(math.atan2(math.tan(lead) * bearings * rest, efficiency) - lead)

        implied = propagated(needed, "", efficiency, bearings)
        return Load(drive, output, efficiency, _between(*ends), churning, implied)

    loads = []
    for number, pair in enumerate(readings, 1):
        with located(f"load {number}"):
            loads.append(load(pair))
    if not loads:
        raise InputError("there is no load", "Give the readings at one or more")
    best = max(loads, key=lambda each: each.efficiency.value - each.efficiency.u95)
    off = best.efficiency.value - best.predicted.value
    message = (
        f"The best efficiency, {best.efficiency.value:.2f}, is {'over' if off > 0 else 'under'} "
        "what is predicted. Check the gauges, the starts and the teeth; if they are right, the "
        "friction is not as assumed."
    )
    allowed = best.predicted.u95 + best.efficiency.u95
    if off < 0:
        allowed += _OTHER_LOSSES * best.predicted.value
    return Worm(
        ratio,
        Quantity(math.degrees(lead), 0.0, "deg"),
        _between(*mesh),
        bearings,
        Quantity(_viscosity(oil), 0.0, "m^2/s") if oil else None,
        *gauges,
        tuple(loads),
        (Caution("inconsistent", message),) if abs(off) > allowed else (),
    )
