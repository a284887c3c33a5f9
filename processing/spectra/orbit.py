"""The path of a shaft between two probes at right angles."""

import cmath
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from processing.errors import InputError
from processing.orders.steady import Measurement
from processing.signals import Floats

Whirl = Literal["forward", "backward", "line"]
_POINTS = 120  # of the path: one for each 3 degrees looks smooth


@dataclass(frozen=True)
class Orbit:
    """The 1x ellipse, and the whole path (``x``, ``y``) over a turn from the tach mark.

    The y probe stands 90 degrees on from the x probe in the direction of rotation. ``major`` and
    ``minor`` are half axes, with ``u95`` for each; ``tilt`` is from x towards y, in degrees.
    """

    major: float
    minor: float
    u95: float
    tilt: float
    whirl: Whirl
    unit: str
    x: Floats
    y: Floats


def orbit_of(measurement: Measurement, first: int, second: int) -> Orbit:
    """The orbit of two of a measurement's readings, from all its orders."""
    x, y = measurement.readings[first], measurement.readings[second]
    if first == second or x.unit != y.unit or not x.phased:
        raise InputError(
            f"{x.name} and {y.name} make no orbit", "Choose two probes in one unit, with a tach"
        )
    # x + iy is a circle that turns with the shaft, and one that turns against it.
    forward = (x.vector.conjugate() + 1j * y.vector.conjugate()) / 2
    backward = (x.vector + 1j * y.vector) / 2
    minor, u95 = abs(forward) - abs(backward), math.hypot(x.u95 or 0, y.u95 or 0) / math.sqrt(2)
    orders = (measurement.readings, *measurement.higher_orders)
    vectors = np.array([(row[first].vector, row[second].vector) for row in orders])
    angles = np.linspace(0, 2 * np.pi, _POINTS, endpoint=False)
    turn = np.outer(angles, np.arange(1, len(orders) + 1))
    path = (np.exp(1j * turn) @ vectors.conj()).real
    major, tilt = abs(forward) + abs(backward), math.degrees(cmath.phase(forward * backward)) / 2
    whirl: Whirl = "line"
    if abs(minor) > u95:
        whirl = "forward" if minor > 0 else "backward"
    return Orbit(major, abs(minor), u95, tilt % 180, whirl, x.unit, path[:, 0], path[:, 1])
