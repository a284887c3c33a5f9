"""A disc cam for a roller follower: its pitch curve, working profile and pressure angle.

The cam's centre is the origin. Places are complex numbers, with x to the right and y up.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from processing.arguments import checked
from processing.errors import Caution, InputError
from processing.lab.cams.rise_laws import Law, Programme
from processing.lab.quantity import Quantity, positive
from processing.rounding import ROUNDING
from processing.signals import Complexes, Floats
from processing.units import RAD_PER_S

Rotation = Literal["anticlockwise", "clockwise"]

_STEEPEST_SLIDING, _STEEPEST_ROCKING = 30, 45  # deg: the usual limits of the pressure angle
_FINEST_STEP, _COARSEST_STEP = 0.01, 30  # deg: from 36,000 points down to 12


@checked
@dataclass(frozen=True, kw_only=True)
class SlidingFollower:
    """A roller that slides upward along a straight line. The cam's centre is the origin.

    Attributes:
        start: The y of the roller's centre at rest, in m.
        stroke: How far it rises, in m.
        offset: The x of its line, in m.
    """

    start: float
    stroke: float
    offset: float = 0.0


@checked
@dataclass(frozen=True, kw_only=True)
class RockingFollower:
    """A roller on an arm, above the x axis. The cam's centre is the origin.

    Attributes:
        distance: The x of the arm's pivot, in m.
        arm: From the pivot to the roller's centre, in m.
        start: The angle at rest between the arm and the line to the cam's centre, in deg.
        swing: How far that angle opens, in deg.
    """

    distance: float
    arm: float
    start: float
    swing: float


Follower = SlidingFollower | RockingFollower


@dataclass(frozen=True, eq=False)
class CamCurves:
    """A cam's curves over one turn. The points are on the cam, as it stands at angle 0.

    Attributes:
        angle: How far the cam has turned, in deg.
        lift: The follower's travel, in m or deg, as the stroke is.
        pressure_angle: In deg.
        profile_angle: The pitch point's angle from the first one, against rotation, in deg.
        pitch_radius: The pitch point's distance from the cam's centre, in m.
        pitch_x: The x of the pitch curve, which is the path of the roller's centre, in m.
        pitch_y: Its y, in m.
        profile_x: The x of the working profile, in m.
        profile_y: Its y, in m.
    """

    angle: Floats
    lift: Floats
    pressure_angle: Floats
    profile_angle: Floats
    pitch_radius: Floats
    pitch_x: Floats
    pitch_y: Floats
    profile_x: Floats
    profile_y: Floats


@dataclass(frozen=True)
class CamMotion:
    """The extremes of a rise or of a return.

    Attributes:
        law: Its law of motion.
        largest_pressure_angle: In deg.
        at_cam_angle: Where that is, in deg.
        peak_velocity: In m, or rad for a rocker, per rad of the cam; or per s, if rpm was given.
        peak_acceleration: The same, per rad^2 or per s^2.
    """

    law: Law
    largest_pressure_angle: Quantity
    at_cam_angle: Quantity
    peak_velocity: Quantity
    peak_acceleration: Quantity


@dataclass(frozen=True, eq=False, kw_only=True)
class Cam:
    """A disc cam, laid out for its follower.

    Attributes:
        rotation: The sense in which it turns.
        follower: The follower that it is made for.
        phases: Rise, dwell, return and dwell, in deg.
        stroke: In m for a sliding follower, and in deg for a rocking one.
        prime_radius: The pitch curve's least radius, in m.
        base_radius: The working profile's least radius, in m.
        roller_radius: In m.
        largest_roller: The roller's radius at which undercut begins, in m.
        undercut: Whether the roller is too large to follow the law.
        motions: The extremes of the ``"rise"`` and of the ``"return"``.
        curves: The motion and the profile.
        warnings: Faults of the design.
    """

    rotation: Rotation
    follower: Follower = field(repr=False)
    phases: tuple[float, ...] = field(repr=False)
    stroke: Quantity
    prime_radius: Quantity
    base_radius: Quantity
    roller_radius: Quantity
    largest_roller: Quantity
    undercut: bool
    motions: dict[str, CamMotion]
    curves: CamCurves = field(repr=False)
    warnings: tuple[Caution, ...] = ()


@dataclass(frozen=True, eq=False)
class _Pitch:
    """A pitch curve. ``normal`` points out of the cam; ``curvature`` is positive where convex."""

    point: Complexes
    normal: Complexes
    curvature: Floats
    pressure_angle: Floats


def _stroke(follower: Follower) -> Quantity:
    if isinstance(follower, SlidingFollower):
        positive(follower.start, "follower's start")
        return positive(follower.stroke, "stroke", "m")
    positive(follower.distance, "pivot's distance")
    positive(follower.arm, "arm")
    if not 0 < follower.start < follower.start + positive(follower.swing, "swing").value < 180:
        raise InputError(
            f"the arm swings from {follower.start:g} to {follower.start + follower.swing:g} deg",
            "Keep it between 0 and 180 deg from the line to the cam's centre",
        )
    return Quantity(follower.swing, unit="deg")


def _roller(follower: Follower, share: Floats) -> tuple[Complexes, Complexes, Complexes]:
    """The roller's centre, and its two derivatives by the share of the stroke."""
    if isinstance(follower, SlidingFollower):
        along: Complexes = np.full(len(share), 1j * follower.stroke)
        return along * share + complex(follower.offset, follower.start), along, 0 * along
    swing = math.radians(follower.swing)
    arm = follower.arm * np.exp(-1j * (math.radians(follower.start) + swing * share))
    return follower.distance - arm, 1j * swing * arm, swing**2 * arm


def _pitch(follower: Follower, programme: Programme, sense: int, degrees: Floats) -> _Pitch:
    """The pitch curve: the cam is held, and the follower is led round it the other way."""
    share, slope, bend = programme.lift(degrees)
    centre, along, inward = _roller(follower, share)
    first = along * slope - 1j * sense * centre
    second = inward * slope**2 + along * (bend - 2j * sense * slope) - centre
    normal, turn = 1j * sense * first / np.abs(first), np.exp(-1j * sense * np.radians(degrees))
    curvature = -sense * (first.conj() * second).imag / np.abs(first) ** 3
    pressure = sense * np.degrees(np.angle(normal / along))
    return _Pitch(centre * turn, normal * turn, curvature, pressure)


def _working(pitch: _Pitch, fine: _Pitch, roller: float) -> tuple[Complexes, bool]:
    """The roller's inner envelope, and whether it crosses itself.

    Where it does, other positions of the roller cut the loop off, and its points move to the edge.
    """

    def plane(points: Complexes) -> Floats:
        return np.column_stack((points.real, points.imag))

    centres = KDTree(plane(fine.point))
    wanted, dense = (each.point - roller * each.normal for each in (pitch, fine))
    reach = roller * (1 - ROUNDING)
    lost, gone = (np.less(centres.query(plane(each))[0], reach) for each in (wanted, dense))
    if lost.any():
        left = KDTree(plane(fine.point[~gone])).query(plane(pitch.point[lost]))[1]
        wanted[lost] = dense[~gone][left]
    return wanted, bool(gone.any())


@checked
def cam(
    follower: SlidingFollower | RockingFollower,
    law: Law,
    phases: Sequence[float],
    roller_radius: float,
    *,
    return_law: Law | None = None,
    rotation: Rotation = "anticlockwise",
    rpm: float | None = None,
    step: float = 1.0,
) -> Cam:
    """Lay out a disc cam for a roller follower.

    Args:
        follower: The follower's place and travel.
        law: The law of the rise.
        phases: Rise, dwell, return and dwell, in deg. They add up to 360.
        roller_radius: In m. 0 is a knife edge.
        return_law: The law of the return. By default, that of the rise.
        rotation: The sense in which the cam turns.
        rpm: The cam's speed. With it, the peaks are by time and not by the cam's angle.
        step: The angle between the curves' points, in deg.

    Raises:
        InputError: If no cam has these phases or dimensions.

    >>> found = cam(SlidingFollower(start=0.04, stroke=0.02), "harmonic", (180, 0, 180, 0), 0.01)
    >>> round(math.sin(math.radians(found.motions["rise"].largest_pressure_angle.value)), 6)
    0.2
    """
    programme = Programme(law, return_law or law, tuple(phases))
    stroke, sense = _stroke(follower), {"anticlockwise": 1, "clockwise": -1}[rotation]
    degrees = programme.fine_angles()
    fine = _pitch(follower, programme, sense, degrees)
    prime, sharpest = float(np.abs(fine.point).min()), 1 / float(fine.curvature.max())
    if not 0 <= roller_radius < prime:
        raise InputError(
            f"a roller of radius {1000 * roller_radius:.4g} mm leaves no cam",
            f"Give a radius under {1000 * min(prime, sharpest):.4g} mm, or start further out",
        )
    if not _FINEST_STEP <= step <= _COARSEST_STEP:
        raise InputError(f"the step is {step:g} deg", "Give one from 0.01 to 30")
    angle = np.append(np.arange(0, 360 - ROUNDING, step).round(9), 360.0)
    pitch = _pitch(follower, programme, sense, angle)
    profile, crossed = _working(pitch, fine, roller_radius)
    extremes = _extremes(programme, fine, follower, rpm)
    undercut = crossed or roller_radius > sharpest
    warnings = _steepness(extremes["rise"], follower)
    if undercut:
        message = (
            f"The profile is undercut near {degrees[fine.curvature.argmax()]:.0f} deg, and the "
            f"follower will leave its law there. Make the roller's radius well under "
            f"{1000 * sharpest:.3g} mm, start further out, or lengthen that phase."
        )
        warnings.append(Caution("undercut", message))
    round_from_first = -sense * np.unwrap(np.angle(pitch.point / pitch.point[0]))
    return Cam(
        rotation=rotation,
        follower=follower,
        phases=programme.phases,
        stroke=stroke,
        prime_radius=Quantity(prime, unit="m"),
        base_radius=Quantity(prime - roller_radius, unit="m"),
        roller_radius=Quantity(roller_radius, unit="m"),
        largest_roller=Quantity(min(sharpest, prime), unit="m"),
        undercut=undercut,
        motions=extremes,
        curves=CamCurves(
            angle,
            stroke.value * programme.lift(angle)[0],
            pitch.pressure_angle,
            np.degrees(round_from_first),
            np.abs(pitch.point),
            pitch.point.real,
            pitch.point.imag,
            profile.real,
            profile.imag,
        ),
        warnings=tuple(warnings),
    )


def _extremes(
    programme: Programme, fine: _Pitch, follower: Follower, rpm: float | None
) -> dict[str, CamMotion]:
    degrees, (up, top, down, _) = programme.fine_angles(), programme.phases
    _, slope, bend = programme.lift(degrees)
    if isinstance(follower, SlidingFollower):
        size, unit = follower.stroke, "m"
    else:
        size, unit = math.radians(follower.swing), "rad"
    speed, per = (1.0, "rad") if rpm is None else (positive(rpm, "speed").value * RAD_PER_S, "s")

    def of(law: Law, start: float, length: float) -> CamMotion:
        own = (degrees > start) & (degrees < start + length)
        steepest = int(np.where(own, np.abs(fine.pressure_angle), 0).argmax())
        return CamMotion(
            law,
            Quantity(abs(float(fine.pressure_angle[steepest])), unit="deg"),
            Quantity(round(float(degrees[steepest]), 2), unit="deg"),
            Quantity(size * speed * float(np.abs(slope[own]).max()), unit=f"{unit}/{per}"),
            Quantity(size * speed**2 * float(np.abs(bend[own]).max()), unit=f"{unit}/{per}^2"),
        )

    return {"rise": of(programme.law, 0, up), "return": of(programme.return_law, up + top, down)}


def _steepness(rise: CamMotion, follower: Follower) -> list[Caution]:
    """A warning if the rise may jam. The return cannot, since a spring makes it."""
    limit = _STEEPEST_SLIDING if isinstance(follower, SlidingFollower) else _STEEPEST_ROCKING
    remedy = "lengthen the rise" if rise.at_cam_angle.value else "aim it nearer to the cam's centre"
    message = (
        f"The rise's pressure angle reaches {rise.largest_pressure_angle.value:.1f} deg, over the "
        f"usual limit of {limit:g}, so the follower may jam. Start further out, or {remedy}."
    )
    return [Caution("pressure-angle", message)] if rise.largest_pressure_angle.value > limit else []
