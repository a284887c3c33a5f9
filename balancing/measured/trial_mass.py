"""A trial weight that is large enough to be felt and small enough to be safe."""

import math

import numpy as np

from balancing.model.job import Job, Weight, top_rpm
from balancing.model.rigid_rotor import levers
from balancing.model.rotor import Plane
from processing.units import GRAVITY, RAD_PER_S
from processing.vectors import polar

_TRIAL_FORCE = 0.1  # of the weight on one bearing: the usual rule, which cannot lift the rotor
_LIGHTEST_STOCK = 0.5  # of that mass: a lighter stock weight might hardly be felt


def round_mass(mass: float) -> float:
    """Two significant digits: a trial weight need not be finer."""
    return round(mass, 1 - math.floor(math.log10(mass)))


def safe_trial(job: Job, plane: Plane) -> Weight | None:
    """The trial whose force on a bearing is a tenth of half the rotor's weight, at the top speed.

    None if the job lacks the rotor's mass, a speed or the plane's radius.
    """
    rotor, rpm = job.rotor, top_rpm(job)
    if not (rotor.mass and rpm and plane.radius):
        return None
    force = _TRIAL_FORCE * GRAVITY * rotor.mass / 2
    if rotor.bearings and plane.z is not None:  # an overhung weight has a lever on its bearing
        force /= max(1.0, float(abs(levers(rotor.bearings, np.array([plane.z]))).max()))
    unit = job.conventions.kilograms
    mass = round_mass(force / (plane.radius * (rpm * RAD_PER_S) ** 2) / unit) * unit
    mass = min(mass, plane.max_mass or mass)
    lighter = [stock.mass for stock in plane.stock if _LIGHTEST_STOCK * mass <= stock.mass <= mass]
    mass = max(lighter, default=mass)
    angle = plane.positions[0] if plane.positions else 0
    vector = polar(-mass if plane.remove else mass, angle)
    return Weight(plane.name, vector, hole=plane.remove)
