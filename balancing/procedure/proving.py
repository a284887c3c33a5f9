"""Proving a machine: does it read a known weight alike all round, and well enough to remove it?

These follow the two tests of ISO 21940-21 in outline, as secondary sources describe them.
"""

from dataclasses import dataclass

import numpy as np

from balancing.advice.trial_mass import gentle_mass
from balancing.measured.optimum import least_squares
from balancing.methods import solve
from balancing.model.job import Job, Weight, balancing_runs, sum_per_plane
from balancing.model.rotor import known_radius
from balancing.procedure.steps import Step
from processing.errors import InputError
from processing.vectors import polar

POSITIONS = 12
SPREAD = 0.12  # the share by which a reading may differ from the mean of all positions
_TEST_OVER_CLAIM = 10  # the test weight, in smallest residuals
_REDUCTION_OVER_TEST = 3  # the weight of the reduction test, in test weights
_REDUCTION_ANGLES = (20, 140, 230, 310)  # degrees; one in each quadrant


@dataclass(frozen=True)
class PlaneProof:
    """``indicated`` are the kg read at each position, and ``reductions`` the shares removed."""

    plane: str
    indicated: tuple[float, ...]
    spread: float
    reductions: tuple[float, ...]


def modest_claim(job: Job) -> float:
    """The smallest residual, in kg m, whose heaviest test weight is a gentle trial weight."""
    unbalances = []
    for plane in job.planes:
        if not (mass := gentle_mass(job, plane)) or not plane.radius:
            remedy = "Give the rotor's mass, or --smallest"
            raise InputError("a safe test weight cannot be worked out", remedy)
        unbalances.append(min(mass, plane.max_mass or mass) * plane.radius)
    return min(unbalances) / (_TEST_OVER_CLAIM * _REDUCTION_OVER_TEST)


def proving_steps(job: Job, smallest: float) -> list[Step]:
    """The runs for a claimed smallest residual in kg m per plane, on the rotor as last balanced."""
    last = balancing_runs(job)[max(balancing_runs(job))].weights
    masses = [
        _TEST_OVER_CLAIM * smallest / known_radius(p, "to prove a machine") for p in job.planes
    ]

    def step(factor: float, angle: float, turn: float) -> Step:
        tests = (
            Weight(plane.name, polar(factor * mass, angle + index * turn))
            for index, (plane, mass) in enumerate(zip(job.planes, masses, strict=True))
        )
        return Step("proving", (*last, *tests))

    # For the second test each plane's weight stands elsewhere, which tries their separation.
    return [step(1, 360 * n / POSITIONS, 0) for n in range(POSITIONS)] + [
        step(_REDUCTION_OVER_TEST, angle, angle + 70) for angle in _REDUCTION_ANGLES
    ]


def judge_proof(job: Job) -> tuple[PlaneProof, ...]:
    """Each proving run's unbalance as the machine indicates it, against the weights fitted."""
    influence = np.array([[each.vector for each in row] for row in solve(job).influence])
    balanced = sum_per_plane(job, balancing_runs(job)[max(balancing_runs(job))].weights)
    runs = [run for run in job.runs if run.purpose == "proving" and not run.excluded]
    slow_rolls = [run.readings for run in job.runs if run.purpose == "slow-roll"]
    runout = np.array([each.vector for each in slow_rolls[-1]]) if slow_rolls else 0
    readings = np.array([[each.vector for each in run.readings] for run in runs]) - runout
    indicated = -least_squares(influence, readings.T)
    fitted = np.array([sum_per_plane(job, run.weights) - balanced for run in runs]).T
    proofs = []
    for plane, found, true in zip(job.planes, indicated, fitted, strict=True):
        sizes = np.abs(found[:POSITIONS])
        reductions = 1 - np.abs(found - true)[POSITIONS:] / np.abs(true[POSITIONS:])
        spread = float(np.abs(sizes / sizes.mean() - 1).max())
        proofs.append(
            PlaneProof(plane.name, tuple(sizes.tolist()), spread, tuple(reductions.tolist()))
        )
    return tuple(proofs)
