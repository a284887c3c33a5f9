"""The cradle machine: one plane lies in the hinge, so each plane is solved on its own."""

import itertools
from dataclasses import replace

import numpy as np

from balancing.measured.amplitude_only import solve_without_phase
from balancing.model.estimate import Estimate, Findings, Unbalance
from balancing.model.job import Job, balancing_runs, cradle_job, sum_per_plane
from balancing.model.observations import observe
from balancing.model.solution import Solution
from processing.errors import InputError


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
        found.append(solve_without_phase(part, observe(part)))

    parts = [each.solution for each in found]
    total = _joined([each.total for each in found])
    choices = [[part.corrections[0], *(other[0] for other in part.alternatives)] for part in parts]
    fitted = sum_per_plane(job, runs[max(runs)].weights)
    # A plane is known as it stands only if it was last measured with its present weight.
    as_measured = [
        sum_per_plane(job, runs[max(balancing_runs(cradle_job(job, plane.name)))].weights)[index]
        == fitted[index]
        for index, plane in enumerate(job.planes)
    ]
    otherwise = total.shifted(-fitted).as_corrections(job.planes)
    solution = Solution(
        corrections=total.as_corrections(job.planes),
        add=tuple(part.add[0] if as_measured[n] else otherwise[n] for n, part in enumerate(parts)),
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
        budget=tuple(term for part in parts for term in part.budget),
    )
    checked = _in_all([each.checked for each in found]) if all(as_measured) else None
    return Findings(solution, total, checked, _in_all([each.bare for each in found]))


def _in_all(planes: list[Unbalance | None]) -> Unbalance | None:
    """The rotor's unbalance, if that of each plane is known."""
    estimates = [each.in_planes for each in planes if each and each.in_planes]
    if len(estimates) < len(planes):
        return None
    return Unbalance(max(each.run or 0 for each in planes if each), _joined(estimates))


def _joined(planes: list[Estimate]) -> Estimate:
    return Estimate.independent(
        np.concatenate([each.vectors for each in planes]),
        np.concatenate([each.u95 for each in planes]),
        all(each.phased for each in planes),
    )
