"""The inertia that keeps a machine's speed even, and whether its operating point is stable."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import PchipInterpolator

from processing.arguments import checked
from processing.errors import Caution, InputError
from processing.lab.quantity import Given, Quantity, positive, propagated
from processing.signals import Floats
from processing.units import RAD_PER_S

Column = Sequence[float] | Floats

_UNEQUAL = 0.05  # of the torques' mean size; a coarse table makes their means differ by less
_LEAST_SPAN = 15  # deg; less is likely radians, of which two turns have 12.6
_WHOLE = 1e-3  # how near to a whole number the turns in a cycle must be, for typed angles
_FINE = 4001  # points, in which a smooth curve is integrated
_COARSE_MARGIN = 1.5  # on a smooth curve's difference, since the true curve is not known


@dataclass(frozen=True, eq=False)
class TorqueCurves:
    """The torques over one cycle.

    Attributes:
        along: The angle in deg, or the time in s.
        driving: In N m.
        load: In N m.
        surplus: From the start: the work in J by angle, or the angular impulse in N m s by time.
    """

    along: Floats
    driving: Floats
    load: Floats
    surplus: Floats


@dataclass(frozen=True, eq=False)
class Flywheel:
    """The inertia that keeps a machine's speed even enough.

    Attributes:
        against: What the torques were given against.
        mean_torque: In N m.
        largest_swing: The range of the surplus: in J by angle, or in N m s by time.
        inertia: All that is needed, in kg m^2.
        to_add: That less the machine's own, in kg m^2, if its own was given.
        delta_without_flywheel: The fluctuation with the machine's own inertia alone.
        curves: The torques and their surplus.
        warnings: Reasons to doubt the result.
    """

    against: Literal["angle", "time"]
    mean_torque: Quantity
    largest_swing: Quantity
    inertia: Quantity
    to_add: Quantity | None
    delta_without_flywheel: Quantity | None
    curves: TorqueCurves = field(repr=False)
    warnings: tuple[Caution, ...] = ()


@dataclass(frozen=True)
class OperatingPoint:
    """A speed at which the driving torque equals the load.

    Attributes:
        rpm: In rpm.
        torque: In N m.
        slope: Of the driving torque less the load, in N m/rpm.
        stable: Whether the speed returns to it. It is None if the readings cannot tell.
    """

    rpm: Quantity
    torque: Quantity
    slope: Quantity
    stable: bool | None


def _columns(along: Column, name: str, *torques: Column | None) -> list[Floats]:
    at = np.array(along, dtype=float)
    if len(at) < 2 or np.any(np.diff(at) < 0) or not np.ptp(at):
        raise InputError(f"the {name}s do not rise", "Give two or more, in order")
    given = [np.array(each, dtype=float) for each in torques if each is not None]
    if wrong := [len(each) for each in given if len(each) not in (1, len(at))]:
        raise InputError(
            f"there are {len(at)} {name}s but {wrong[0]} torques",
            "Give one for each, or one for all",
        )
    return [at, *(np.resize(each, len(at)) for each in given)]


def _surplus(at: Floats, net: Floats) -> tuple[Floats, Floats]:
    """The integral of straight pieces, with the places added at which it turns."""
    net = net - np.trapezoid(net, at) / np.ptp(at)
    turns = np.flatnonzero(net[:-1] * net[1:] < 0)
    zeros = at[turns] + np.diff(at)[turns] * net[turns] / (net[turns] - net[turns + 1])
    at, net = np.insert(at, turns + 1, zeros), np.insert(net, turns + 1, 0)
    return at, cumulative_trapezoid(net, at, initial=0)


def _coarseness(at: Floats, net: Floats) -> float:
    """What a smooth curve through the same points would change. Jumps show that none is meant."""
    if len(at) < 3 or np.any(np.diff(at) == 0):
        return 0.0
    fine = np.linspace(at[0], at[-1], _FINE)
    smooth = np.ptp(_surplus(fine, PchipInterpolator(at, net)(fine))[1])
    return _COARSE_MARGIN * float(smooth - np.ptp(_surplus(at, net)[1]))


@checked
def flywheel(
    along: Column,
    driving: Column | None,
    load: Column | None,
    *,
    rpm: Given,
    target: Given,
    against: Literal["angle", "time"] = "angle",
    inertia: Given | None = None,
    torque_u95: float = 0.0,
) -> Flywheel:
    """Find the inertia that holds a machine's speed fluctuation to a target.

    The torques cover one cycle, and are joined by straight lines.

    Args:
        along: Rising angles in deg, or times in s. A place that is given twice makes a jump.
        driving: The driving torque at each place, in N m. None is a constant one.
        load: The load's torque at each place, in N m. None is a constant one.
        rpm: The mean speed, in rpm.
        target: The allowed range of speed over the mean speed, like 0.02.
        against: Whether ``along`` holds angles or times.
        inertia: The machine's own, in kg m^2.
        torque_u95: The uncertainty of each torque, in N m.

    Raises:
        InputError: If there is no torque, the lists do not match, or the target is 1 or more.

    >>> press = flywheel([0, 90, 90, 360], None, [400, 400, 0, 0], rpm=300, target=0.05)
    >>> round(press.largest_swing.value, 1), round(press.inertia.value, 3)
    (471.2, 9.549)
    """
    if driving is None and load is None:
        raise InputError("there is no torque", "Give the driving torque, the load's, or both")
    at, *torques = _columns(along, against, driving, load)
    rpm, delta = positive(rpm, "speed"), positive(target, "fluctuation")
    if delta.value >= 1:
        raise InputError(
            f"a fluctuation of {delta.value:g} is no target", "Give it like 0.02 or 2 %"
        )
    shown, by_angle = at, against == "angle"
    if by_angle and np.ptp(at) < _LEAST_SPAN:
        raise InputError(f"the angles span only {np.ptp(at):.3g} deg", "Give a whole cycle, in deg")
    at = np.radians(at) if by_angle else at
    means = [float(np.trapezoid(each, at) / np.ptp(at)) for each in torques]
    constant = np.full(len(at), means[0])
    drive = constant if driving is None else torques[0]
    brake = constant if load is None else torques[-1]
    warnings = []
    if abs(means[0] - means[-1]) > _UNEQUAL * np.mean(np.abs(drive) + np.abs(brake)) / 2:
        message = (
            f"The mean torques are {means[0]:.4g} N m driving and {means[-1]:.4g} N m load, so the "
            "speed would not stay. The difference is taken as a constant load. Check both."
        )
        warnings.append(Caution("inconsistent", message))
    turns = float(np.ptp(shown)) / 360  # a cycle is some whole turns, or a whole part of one
    if by_angle and abs(max(turns, 1 / turns) - round(max(turns, 1 / turns))) > _WHOLE:
        message = (
            f"The angles span {np.ptp(shown):g} deg, which is taken as the whole cycle. If it is "
            "longer, end the table with its last angle and the first torque again."
        )
        warnings.append(Caution("ambiguous", message))
    places, surplus = _surplus(at, drive - brake)
    between = abs(float(places[surplus.argmax()] - places[surplus.argmin()]))
    u95 = math.hypot(
        torque_u95 * between / math.sqrt(max(len(at) / 4, 1)), _coarseness(at, drive - brake)
    )
    swing = Quantity(float(np.ptp(surplus)), u95, "J" if by_angle else "N m s")

    def product(swing: float, rpm: float) -> float:
        """Of inertia and fluctuation."""
        return float(swing / (rpm * RAD_PER_S) ** (2 if by_angle else 1))

    needed = propagated(lambda *x: product(*x) / delta.value, "kg m^2", swing, rpm)
    to_add = without = None
    if inertia is not None:
        own = positive(inertia, "machine's inertia")
        to_add = propagated(lambda needed, own: max(needed - own, 0), "kg m^2", needed, own)
        without = propagated(lambda own, *x: product(*x) / own, "", own, swing, rpm)
    return Flywheel(
        against,
        Quantity(means[0], torque_u95 / math.sqrt(len(at)), "N m"),
        swing,
        needed,
        to_add,
        without,
        TorqueCurves(shown, drive, brake, np.interp(at, places, surplus)),
        tuple(warnings),
    )


@checked
def operating_points(
    rpm: Column, driving: Column, load: Column, *, torque_u95: float = 0.0
) -> tuple[OperatingPoint, ...]:
    """Find the speeds at which two torques meet. One is stable where the net torque falls.

    Args:
        rpm: Rising speeds, in rpm.
        driving: The driving torque at each speed, or one for all, in N m.
        load: The load's torque at each speed, or one for all, in N m.
        torque_u95: The uncertainty of each torque, in N m.

    Raises:
        InputError: If the lists do not match, or the torques never meet.

    >>> [(p.rpm.value, p.stable) for p in operating_points([0, 500, 1000], [5, 15, 5], [10])]
    [(250.0, False), (750.0, True)]
    """
    speeds, drive, brake = _columns(rpm, "speed", driving, load)
    if np.any(np.diff(speeds) == 0):
        raise InputError("a speed is given twice", "Give each once")
    net, u95, last = drive - brake, math.sqrt(2) * torque_u95, len(speeds) - 1
    points = []
    for n in range(last + 1):
        if net[n] and not (n < last and net[n] * net[n + 1] < 0):
            continue
        # If they meet on a reading, both its neighbours count. A mere touch is unstable.
        low, high = (n, n + 1) if net[n] else (max(n - 1, 0), min(n + 1, last))
        step = float(speeds[high] - speeds[low])
        slope = Quantity(float(net[high] - net[low]) / step, math.sqrt(2) * u95 / step, "N m/rpm")
        place = float(speeds[n] - (net[n] / slope.value if net[n] else 0))
        rpm_u95 = min(u95 / abs(slope.value), step) if slope.value else step
        rise = float(brake[high] - brake[low]) / step
        torque = float(np.interp(place, speeds, brake))
        stable: bool | None = slope.value < 0
        if net[low] * net[high] > 0:  # they only touch
            stable = False
        elif abs(slope.value) <= slope.u95:
            stable = None
        load_there = Quantity(torque, math.hypot(torque_u95, rise * rpm_u95), "N m")
        points.append(OperatingPoint(Quantity(place, rpm_u95, "rpm"), load_there, slope, stable))
    if not points:
        raise InputError(
            f"the driving torque is {'above' if net[0] > 0 else 'under'} the load at every speed",
            "Check both, or give them up to the speed at which they meet",
        )
    return tuple(points)
