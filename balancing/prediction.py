"""What other weights than the correction would do."""

from dataclasses import dataclass, replace

import numpy as np

from balancing.job import Job, Weight
from balancing.solution import Correction, Solution
from processing.vectors import Reading


@dataclass(frozen=True)
class Prediction:
    """``lacking`` is what each plane would still need. ``readings`` is empty if unknowable."""

    lacking: tuple[Correction, ...]
    readings: tuple[Reading, ...]


def predict(job: Job, solution: Solution, weights: tuple[Weight, ...]) -> Prediction:
    """The rotor with these weights and no others.

    A reading's u95 adds the corrections' doubt to that of the coefficients, as if they were
    independent.
    """
    totals = tuple(
        Weight(each.plane, each.vector, each.radius if job.plane(each.plane).mass else None)
        for each in solution.corrections
    )
    total = job.in_planes(totals)
    stated = np.array([abs(each.vector) or 1.0 for each in solution.corrections])
    doubt = np.array([each.u95 for each in solution.corrections]) * np.where(
        total, np.abs(total) / stated, 1
    )
    change = job.in_planes(weights) - total
    lacking = tuple(
        Correction(plane.name, complex(-step), float(u95), plane.radius)
        for plane, step, u95 in zip(job.planes, change, doubt, strict=True)
    )
    readings = []
    for left, row in zip(solution.residuals, solution.influence, strict=True):
        influence = np.array([each.vector for each in row])
        if not left.phased and np.count_nonzero(influence) > 1:
            return Prediction(lacking, ())  # without phase, two planes' effects cannot be added
        effect = complex(influence @ change)
        parts = np.append(np.abs(influence) * doubt, np.abs(change) * [r.u95 or 0 for r in row])
        vector = left.vector + effect if left.phased else np.hypot(abs(left.vector), abs(effect))
        readings.append(replace(left, vector=complex(vector), u95=float(np.linalg.norm(parts))))
    return Prediction(lacking, tuple(readings))
