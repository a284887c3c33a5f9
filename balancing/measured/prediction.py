"""What other weights than the correction would do."""

from dataclasses import dataclass, replace

import numpy as np

from balancing.model.job import Job, Weight, balancing_runs, sum_per_plane
from balancing.model.observations import reading_factors
from balancing.model.solution import Correction, Solution
from processing.rounding import ROUNDING
from processing.vectors import Reading


@dataclass(frozen=True)
class Prediction:
    """What each plane would still need, and the readings. These are empty if unknowable."""

    remaining_correction: tuple[Correction, ...]
    readings: tuple[Reading, ...]


def remaining_correction(
    job: Job, solution: Solution, weights: tuple[Weight, ...]
) -> tuple[Correction, ...]:
    """What each plane needs beside these weights, as a mass at the plane's own radius."""
    runs = balancing_runs(job)
    last = sum_per_plane(job, runs[max(runs)].weights)
    found = []
    for plane, total, add, fitted, measured in zip(
        job.planes,
        solution.corrections,
        solution.add,
        sum_per_plane(job, weights),
        last,
        strict=True,
    ):
        lever = (total.radius or 1) / (plane.radius or 1) if plane.mass else 1
        vector = complex(total.vector * lever - fitted)
        vector = vector if abs(vector) > ROUNDING * abs(fitted) else 0j
        u95 = total.u95 * lever
        if fitted == measured and not plane.mass:  # the last run has measured these very weights
            u95 = add.u95
        found.append(replace(total, vector=vector, u95=u95, radius=plane.radius))
    return tuple(found)


def predict(job: Job, solution: Solution, weights: tuple[Weight, ...]) -> Prediction:
    """The rotor in service, with any keys, and with these weights and no others.

    A reading's u95 is that of its residual, plus the coefficients' for the step from the
    correction to these weights. They come from the same runs, so they are added in full.
    """
    needed = remaining_correction(job, solution, weights)
    change = -np.array([each.vector for each in needed])
    readings = []
    for left, row in zip(solution.residuals, solution.influence, strict=True):
        influence = np.array([each.vector for each in row])
        if not left.phased and np.count_nonzero(influence) > 1:
            return Prediction(needed, ())  # without phase, two planes' effects cannot be added
        effect = complex(influence @ change)
        u95 = (left.u95 or 0) + float(np.abs(change) @ [each.u95 or 0 for each in row])
        vector = left.vector + effect if left.phased else np.hypot(abs(left.vector), abs(effect))
        readings.append(replace(left, vector=complex(vector), u95=u95))
    return Prediction(needed, tuple(readings))


def share_left(job: Job, solution: Solution) -> float | None:
    """The RMS of the residuals over that of the bare readings, if they are surely not zero."""
    left = solution.residuals
    if not left or not all(each.phased for each in left):
        return None
    factors = reading_factors(job, len(left))
    size = np.linalg.norm(factors * [each.amplitude for each in left])
    if size <= np.linalg.norm(factors * [each.u95 for each in left]):
        return None
    bare = np.linalg.norm(factors * [each.vector for each in predict(job, solution, ()).readings])
    return float(size / bare) if bare else None
