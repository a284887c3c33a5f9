"""A trial weight that is large enough to be felt and small enough to be safe."""

import cmath
import math

import numpy as np

from balancing.advice.heavy import lifting_mass
from balancing.model.job import Job, Weight, balancing_runs, sum_per_plane
from balancing.model.permissible import permitted_per_plane
from balancing.model.rigid_rotor import levers
from balancing.model.rotor import Plane
from processing.rounding import ROUNDING, TINY, significant
from processing.vectors import polar

# The pull of a trial, as shares of the rotor's weight.
_GENTLE = 0.05  # a tenth of the load on one bearing: the usual rule where nothing else is known
_MOST_FIRST = 0.3  # for a first trial: a bearing under half the rotor is still pressed down
_MOST_FURTHER = 0.5  # once a run has shown how little the rotor feels it

_TIMES_PERMITTED = 5  # the usual rule is 5 to 10: it is felt beside 17 times the permitted
AIMED_EFFECT = 0.7  # of the bare reading: over the 30 % that is needed, even if the guess is poor
_WEAKISH = 0.45  # of the bare reading: the next plane may be felt less, and would then be too weak
_LEAST_EFFECT = 0.07  # of the bare reading: a smaller change may be only the machine's scatter
_LIGHTEST_STOCK = 0.5  # of the mass: a lighter stock weight might hardly be felt
_LEAST_COUPLE = 1.5  # times a single trial; a lighter pair shows little that the singles did not
_OPPOSITE = math.radians(10)  # two positions nearer to opposite than this make a couple


def gentle_mass(job: Job, plane: Plane) -> float | None:
    """The mass in kg whose force on a bearing is a tenth of half the rotor's weight."""
    return _mass_for(job, plane, _GENTLE)


def heaviest_trial(job: Job, plane: Plane) -> float:
    """The most that a further trial may weigh, in kg; infinite if nothing limits it."""
    return min(_mass_for(job, plane, _MOST_FURTHER) or math.inf, plane.max_mass or math.inf)


def _mass_for(job: Job, plane: Plane, share: float) -> float | None:
    """The mass in kg that pulls with this share of the rotor's weight; less if it is overhung."""
    if (lifting := lifting_mass(job, plane)) is None:
        return None
    rotor, lever = job.rotor, 1.0
    if rotor.bearings and plane.z is not None:
        # An overhung weight has a lever on its bearing, but so may the rotor's own weight have.
        centre = sum(rotor.bearings) / 2 if rotor.centre is None else rotor.centre
        of_plane, of_rotor = np.abs(levers(rotor.bearings, np.array([plane.z, centre]))).T
        lever = max(lever, float(np.max(of_plane / np.maximum(2 * of_rotor, 1))))
    return share * lifting / lever


def _first_mass(job: Job, plane: Plane) -> float | None:
    """The first trial in kg, from the rotor's description alone."""
    gentle, permitted = gentle_mass(job, plane), permitted_per_plane(job)
    swept = any(run.sweep or run.cradle_plane for run in job.runs)  # a resonance amplifies it
    if gentle is None or permitted is None or not plane.radius or swept:
        return gentle
    felt = _TIMES_PERMITTED * permitted / plane.radius
    return min(max(felt, gentle), gentle * _MOST_FIRST / _GENTLE)


def safe_trial(job: Job, plane: Plane) -> Weight | None:
    """A plane's first trial. It is heavier if the trials in other planes were hardly felt.

    None if the job lacks the rotor's mass, a speed or the plane's radius.
    """
    if (mass := _first_mass(job, plane)) is None:
        return None
    return as_trial(job, plane, min(mass * _growth_so_far(job), heaviest_trial(job, plane)), None)


def _growth_so_far(job: Job) -> float:
    """By how much the latest trial with phase shows that first trials are too light."""
    runs = [run for run in balancing_runs(job).values() if all(r.phased for r in run.readings)]
    if len(runs) < 2 or job.speeds or len(runs[-1].readings) != len(runs[0].readings):
        return 1.0
    change = np.abs(sum_per_plane(job, runs[-1].weights) - sum_per_plane(job, runs[0].weights))
    usual = _first_mass(job, job.planes[int(change.argmax())])
    if np.count_nonzero(change) != 1 or usual is None:
        return 1.0
    pairs = zip(runs[0].readings, runs[-1].readings, strict=True)
    moved = max(abs(new.vector - old.vector) / max(old.amplitude, TINY) for old, new in pairs)
    moved = max(moved, _LEAST_EFFECT) * usual / float(change.max())
    return AIMED_EFFECT / moved if moved < _WEAKISH else 1.0


def as_trial(job: Job, plane: Plane, mass: float, direction: complex | None) -> Weight:
    """A trial of about this mass in kg, as the plane and the workshop's scale can take it.

    Without a ``direction``, the work is done at 0 deg, or at the first position.
    """
    unit, step = job.conventions.kilograms, job.conventions.scale_step
    mass = significant(mass / unit, 2) * unit  # a trial weight need not be finer
    if step:
        mass = max(math.floor(mass / step + ROUNDING), 1) * step
    mass = min(mass, plane.max_mass or mass)
    lighter = [stock.mass for stock in plane.stock if _LIGHTEST_STOCK * mass <= stock.mass <= mass]
    mass = max(lighter, default=mass)
    sign = -1 if plane.remove else 1
    angle = plane.positions[0] if plane.positions else 0.0
    if direction:
        side = sign * direction
        nearest = sorted(plane.positions, key=lambda each: abs(cmath.phase(polar(1, each) / side)))
        angle = nearest[0] if nearest else round(math.degrees(cmath.phase(side)))
    return Weight(plane.name, polar(sign * mass, angle), hole=plane.remove)


def couple_trial(job: Job) -> tuple[Weight, ...]:
    """Equal and opposed unbalances in two planes that lie close together; empty if none serves.

    Their forces on the bearings mostly cancel, so they may be heavier than a single trial. Each
    alone is still safe, in case the other is forgotten.
    """
    if len(job.planes) != 2 or any(plane.remove or plane.mass for plane in job.planes):
        return ()
    unbalances, singles = [], []
    for plane in job.planes:
        lifting, single = lifting_mass(job, plane), _first_mass(job, plane)
        if not (lifting and single and plane.radius) or plane.z is None:
            return ()
        unbalances.append(min(_MOST_FURTHER * lifting, plane.max_mass or math.inf) * plane.radius)
        singles.append(single * plane.radius)
    first, second = job.planes
    span = abs(np.diff(job.rotor.bearings)[0]) if job.rotor.bearings else 0.0
    close = abs((first.z or 0) - (second.z or 0)) <= span / 2
    if not close or min(unbalances) < _LEAST_COUPLE * min(singles):
        return ()
    one = as_trial(job, first, min(unbalances) / (first.radius or 1), None)
    other = as_trial(job, second, min(unbalances) / (second.radius or 1), -one.vector)
    return (one, other) if abs(cmath.phase(-other.vector / one.vector)) < _OPPOSITE else ()
