"""The drawing behind a solution without phase, as it is made with ruler and compasses."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from balancing.methods import solve
from balancing.model.job import Job, balancing_runs, cradle_job, sum_per_plane
from balancing.model.purposes import with_purposes
from processing.errors import InputError


@dataclass(frozen=True)
class Diagonal:
    """A trial ``weight`` in kg, its ``effect``, and the mean amplitude that was read with it."""

    weight: complex
    effect: complex
    amplitude: float


@dataclass(frozen=True)
class Parallelogram:
    """The construction for one plane.

    Vectors are vibration, in ``unit``, at the angles on the rotor of what causes them.

    ``unbalances`` has the bare rotor's vector, and its mirror image while that is not ruled out.
    Each trial's diagonal is that vector plus the trial's effect.
    """

    plane: str
    unit: str
    bare_amplitude: float
    unbalances: tuple[complex, ...]
    diagonals: tuple[Diagonal, ...]


def parallelograms(job: Job) -> tuple[Parallelogram, ...]:
    """The construction for each plane that is solved alone from amplitudes, if it has the runs."""
    runs = balancing_runs(job).values()
    if any(reading.phased for run in runs for reading in run.readings):
        return ()
    parts = [job] if len(job.planes) == 1 else []
    if any(run.cradle_plane for run in runs):
        parts = [cradle_job(job, plane.name) for plane in job.planes]
    found = []
    for part in parts:
        with suppress(InputError):
            found += _construct(with_purposes(part))
    return tuple(found)


def _construct(job: Job) -> list[Parallelogram]:
    solution = solve(job)
    if not solution.corrections:
        return []
    sensor = int(np.argmax([row[0].amplitude for row in solution.influence]))
    constant = solution.influence[sensor][0]
    amplitudes: dict[complex, list[float]] = {}
    for run in balancing_runs(job).values():
        if run.purpose in ("initial", "trial"):
            weight = complex(sum_per_plane(job, run.weights)[0])
            amplitudes.setdefault(weight, []).append(run.readings[sensor].amplitude)
    (plane,), key = job.planes, complex(sum_per_plane(job, job.keys)[0])
    unbalances = tuple(
        -constant.amplitude * (each.vector * (each.radius or 1) / (plane.radius or 1) + key)
        for (each,) in (solution.corrections, *solution.alternatives)
    )
    bare = float(np.mean(amplitudes.pop(0j, [abs(unbalances[0])])))
    diagonals = tuple(
        Diagonal(weight, constant.amplitude * weight, float(np.mean(values)))
        for weight, values in amplitudes.items()
    )
    return [Parallelogram(plane.name, constant.unit, bare, unbalances, diagonals)]
