"""Statics of a rigid rotor whose unbalance is known: the corrections and the bearing loads.

``sum U = 0`` is static balance, and takes one plane. Adding ``sum U z = 0`` is dynamic balance,
and takes two.
"""

from dataclasses import dataclass, replace

import numpy as np

from balancing.model.estimate import Estimate, Findings, Unbalance
from balancing.model.job import BaseJob
from balancing.model.rotor import Plane, known_radius, mass_limits, require_apart
from balancing.model.solution import BearingLoad, PolygonSide, Solution
from processing.errors import InputError
from processing.rounding import TINY
from processing.signals import Complexes, Floats
from processing.units import GRAVITY, RAD_PER_S
from processing.vectors import Reading

INPUT_ERROR = 0.01  # u95 of a mass or a dimension that was not measured on a rig, as a share
_CANCELLED = 1e-12  # of the largest load: what rounding leaves of loads that cancel
_PLACE_DIGITS = 9  # decimals of a metre: loads nearer to each other are at the same z


@dataclass(frozen=True)
class Load:
    """An unbalance in kg m, and its moment about z = 0 in kg m^2."""

    label: str
    unbalance: complex
    moment: complex


def levers(supports: tuple[float, ...], z: Floats) -> Floats:
    """The lever rule: each support's (rows) share of a load at each z (columns).

    >>> levers((0, 4), np.array([1.0, 6.0]))
    array([[ 0.75, -0.5 ],
           [ 0.25,  1.5 ]])
    """
    second = (z - supports[0]) / (supports[1] - supports[0])
    return np.stack((1 - second, second))


def bearing_shares(job: BaseJob) -> Floats | None:
    """(bearing, plane) The kg m at each bearing from 1 kg in each plane; None if it is unknown."""
    z = [plane.z for plane in job.planes if plane.z is not None and plane.radius]
    if not job.rotor.bearings or not z or len(z) < len(job.planes):
        return None
    shares: Floats = levers(job.rotor.bearings, np.array(z)) * [p.radius for p in job.planes]
    return shares


def as_masses(planes: tuple[Plane, ...], unbalance: Estimate) -> Estimate:
    """Unbalances in kg m as masses at the planes' radii; at 1 m where the mass is what is fixed."""
    radii = [
        (plane.radius or 1.0) if plane.mass else known_radius(plane, "unless its mass is given")
        for plane in planes
    ]
    return unbalance.combined(np.diag(1 / np.array(radii)))


def balance_rigid(
    job: BaseJob, loads: list[Load], error: float, acceleration: float = 0.0
) -> Findings:
    """Cancel the loads in the job's one or two planes. Each load is uncertain by ``error`` of it.

    ``acceleration`` is in rad/s^2, and positive while the rotor speeds up.
    """
    z = _plane_places(job.planes)
    if job.tolerance and len(z) == 1 and not job.rotor.bearings and _spread_along_axis(loads):
        raise InputError(
            "the unbalance has a couple, and a verdict on that needs the bearings",
            "Give two [[bearing]] tables with their z",
        )
    needed = _at_supports(loads, z, error)
    needed = replace(needed, vectors=-needed.vectors)
    total = as_masses(job.planes, needed)
    shares = np.minimum(mass_limits(job.planes) / np.maximum(np.abs(total.vectors), TINY), 1)
    corrections = total.combined(np.diag(shares))
    fitted = shares * needed.vectors
    weights = [
        Load(f"plane {plane.name}", unbalance, unbalance * place)
        for plane, unbalance, place in zip(job.planes, fitted.tolist(), z, strict=True)
    ]
    bearing_loads = _bearing_loads(job, loads, weights, error, acceleration)
    solution = Solution(
        corrections=corrections.as_corrections(job.planes),
        add=corrections.as_corrections(job.planes),
        residuals=tuple(
            Reading(load.after, name=f"bearing {number}", unit="N")
            for number, load in enumerate(bearing_loads, 1)
        ),
        bearing_loads=bearing_loads,
        polygon=tuple(
            PolygonSide(load.label, load.unbalance, load.moment - load.unbalance * z[0])
            for load in loads + weights
        ),
    )
    at_bearings = _at_supports(loads, job.rotor.bearings or z, error)
    return Findings(solution, corrections, Unbalance(None, total, at_bearings))


def _spread_along_axis(loads: list[Load]) -> bool:
    """Whether the loads may have a couple: they lie at more than one z, or one is a pure couple."""
    z = [(each.moment / each.unbalance).real for each in loads if each.unbalance]
    places = {round(place, _PLACE_DIGITS) for place in z}
    return len(places) > 1 or any(each.moment and not each.unbalance for each in loads)


def _plane_places(planes: tuple[Plane, ...]) -> tuple[float, ...]:
    if len(planes) not in (1, 2):
        raise InputError(
            f"the job has {len(planes)} planes",
            "Give one [[plane]] for static balance, or two for dynamic balance",
        )
    z = tuple(plane.z or 0.0 for plane in planes)
    if len(planes) == 2:
        if unplaced := [plane.name for plane in planes if plane.z is None]:
            raise InputError(f"plane {unplaced[0]} has no z", "Give its place along the axis")
        require_apart("planes", z)
    return z


def _at_supports(loads: list[Load], supports: tuple[float, ...], error: float) -> Estimate:
    """The loads' sum as one or two unbalances at these places."""
    unbalance, moment = np.array([(load.unbalance, load.moment) for load in loads], complex).T
    shares: Complexes = unbalance[None]
    if len(supports) == 2:
        second = (moment - unbalance * supports[0]) / (supports[1] - supports[0])
        shares = np.stack((unbalance - second, second))
    sums = shares.sum(axis=1)
    sums[np.abs(sums) < _CANCELLED * np.abs(shares).max()] = 0
    return Estimate(sums, error**2 * shares @ shares.conj().T)


def _bearing_loads(
    job: BaseJob, loads: list[Load], weights: list[Load], error: float, acceleration: float
) -> tuple[BearingLoad, ...]:
    """The rotating force on each bearing. Without bearings, the two planes stand in for them."""
    rotor = job.rotor
    bearings = rotor.bearings or tuple(plane.z or 0.0 for plane in job.planes)
    if len(bearings) < 2 or not (rotor.rpm or acceleration):
        return ()
    # A mass that is being sped up pulls backwards, which is towards larger angles.
    to_force = complex(((rotor.rpm or 0) * RAD_PER_S) ** 2, acceleration)
    before = _at_supports(loads, bearings, error)
    after = _at_supports(loads + weights, bearings, error)
    weight: list[float | None] = [None, None]
    if rotor.mass and rotor.centre is not None:
        weight = (GRAVITY * rotor.mass * levers(bearings, np.array([rotor.centre]))[:, 0]).tolist()
    forces, forces_after = (to_force * before.vectors).tolist(), (to_force * after.vectors).tolist()
    u95 = (abs(to_force) * before.u95).tolist()
    return tuple(map(BearingLoad, bearings, forces, u95, forces_after, weight))
