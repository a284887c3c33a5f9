"""The cradle machine: one plane lies in the hinge, so each plane is solved on its own."""

import itertools
from dataclasses import replace

import numpy as np

from balancing.measured.amplitude_only import solve_without_phase
from balancing.measured.observations import observe
from balancing.model.estimate import Estimate, Findings
from balancing.model.job import Job, balancing_runs, sum_per_plane
from balancing.model.solution import Solution
from processing.errors import InputError


def cradle_job(job: Job, plane: str) -> Job:
    """The part of a cradle job that concerns one plane. The runs keep their numbers."""
    runs = tuple(
        replace(
            run,
            weights=tuple(weight for weight in run.weights if weight.plane == plane),
            cradle_plane=None,
            excluded=run.excluded or run.cradle_plane != plane,
        )
        for run in job.runs
    )
    keys = tuple(key for key in job.keys if key.plane == plane)
    return replace(job, planes=(job.plane(plane),), runs=runs, keys=keys, tolerance=None)


def solve_cradle(job: Job) -> Findings:
    """Solve each plane from the runs in which it was free, and join the answers."""
    runs = balancing_runs(job)
    for number, run in runs.items():
        if run.cradle_plane is None or any(reading.phased for reading in run.readings):
            raise InputError(
                f"run {number} is not a cradle run, and others are",
                "Give every run its cradle_plane, and amplitudes without phase",
            )
    found = []
    for plane in job.planes:
        part = cradle_job(job, plane.name)
        if not balancing_runs(part):
            raise InputError(
                f"no run was made with plane {plane.name} free of the hinge",
                "Turn the rotor end for end, and make a bare run and two trial runs",
            )
        found.append(solve_without_phase(part, observe(part, balancing_runs(part))))

    parts = [each.solution for each in found]
    total = _joined([each.total for each in found])
    choices = [[part.corrections[0], *(other[0] for other in part.alternatives)] for part in parts]
    fitted = sum_per_plane(job, runs[max(runs)].weights)
    solution = Solution(
        corrections=total.as_corrections(job.planes),
        add=total.shifted(-fitted).as_corrections(job.planes),
        alternatives=tuple(itertools.product(*choices))[1:],
        residuals=tuple(reading for part in parts for reading in part.residuals),
        influence=tuple(
            tuple(row[0] if other is part else replace(row[0], vector=0j) for other in parts)
            for part in parts
            for row in part.influence
        ),
        trials=tuple(weight for part in parts for weight in part.trials),
        misfit=max((part.misfit for part in parts if part.misfit is not None), default=None),
        warnings=tuple(warning for part in parts for warning in part.warnings),
    )
    # The rotor as it stands is known only if each plane was last measured with its present weight.
    checks = [
        each.remaining
        for index, each in enumerate(found)
        if each.remaining
        and each.run
        and sum_per_plane(job, runs[each.run].weights)[index] == fitted[index]
    ]
    remaining = _joined(checks) if len(checks) == len(found) else None
    return Findings(solution, total, remaining, max(runs))


def _joined(planes: list[Estimate]) -> Estimate:
    return Estimate.independent(
        np.concatenate([each.vectors for each in planes]),
        np.concatenate([each.u95 for each in planes]),
        all(each.phased for each in planes),
    )
