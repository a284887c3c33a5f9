"""Coefficients from a saved job: for the next rotor of its type, or for any on its machine."""

import math
from dataclasses import replace
from pathlib import Path

from balancing.measured.calibration import transfer
from balancing.methods import solve
from balancing.model.job import Job
from balancing.model.solution import Solution
from balancing.model.speeds import coefficient_speeds
from processing.errors import Caution, InputError, located
from recordings.hdf5.stored_jobs import load_stored
from recordings.phase_zero import edge_of, zero_of
from recordings.sourced_job import is_simulated

# Masses (kg) and places (m) this close are those of the same type of rotor, measured again.
_SAME_SIZE = {"rel_tol": 0.03, "abs_tol": 1e-3}


def _solved(path: Path, job: Job) -> tuple[Job, Job, Solution, float | None]:
    """The job with its coefficients' origin noted; the saved job, its solution and its speed."""
    stored = load_stored(path)
    saved = stored.job
    solution = solve(saved)
    if not (isinstance(saved, Job) and solution.influence and solution.influence[0][0].phased):
        raise InputError(
            "it holds no influence coefficients", "Name a job of trial runs made with phase"
        )
    rpm = coefficient_speeds(saved)[0]
    pairs = zip(stored.runs, stored.recordings, strict=False)
    edges = (edge_of(each.source.header) for run, each in pairs if each and not run.excluded)
    simulated = saved.influence_simulated or is_simulated(stored.rig)
    job = replace(
        job,
        influence_edge=next(edges, saved.influence_edge),
        influence_tach=zero_of(stored),
        influence_simulated=simulated,
    )
    return _with_stated_errors(job, saved), saved, solution, rpm


def _with_stated_errors(job: Job, saved: Job) -> Job:
    """The machine and the workshop are the same, so what was stated of them still holds."""
    names = ["mass_error", "angle_error"]
    if not saved.repeatability_dof:  # else it was not stated, and the rig knows better by now
        names.append("repeatability")
    left_open = [name for name in names if getattr(job, name) is None]
    return replace(job, **{name: getattr(saved, name) for name in left_open})


def with_calibration(job: Job, path: Path) -> Job:
    """Give a job the coefficients that follow from its dimensions on a hard-bearing machine."""
    with located(str(path)):
        job, saved, solution, rpm = _solved(path, job)
        influence = transfer(solution.influence, saved, rpm, job)
    return replace(
        job,
        influence=influence,
        influence_rpm=job.rotor.rpm,
        influence_warnings=_of_coefficients(solution),
        supports=job.supports or "hard",
    )


def _of_coefficients(solution: Solution) -> tuple[Caution, ...]:
    """A solution's warnings, less those that are only about its own weights."""
    return tuple(each for each in solution.warnings if each.code != "heavy-weight")


def with_saved_influence(job: Job, path: Path, compensated: bool) -> Job:
    """Take over a saved job's coefficients, and whatever this job does not say about the rotor."""
    with located(str(path)):
        job, saved, solution, rpm = _solved(path, job)
        names = [plane.name for plane in saved.planes]
        planes, columns, factors = [], [], []
        for plane in job.planes or saved.planes:
            old = saved.plane(plane.name)
            planes.append(replace(plane, radius=plane.radius or old.radius))
            columns.append(names.index(plane.name))
            factors.append(plane.radius / old.radius if plane.radius and old.radius else 1.0)
    warnings = list(_of_coefficients(solution))
    sizes = [(job.rotor.mass, saved.rotor.mass), *((p.z, saved.plane(p.name).z) for p in planes)]
    known = [(new, old) for new, old in sizes if new is not None and old is not None]
    if not all(math.isclose(new, old, **_SAME_SIZE) for new, old in known):
        message = (
            "The coefficients are those of a rotor with another mass, or its planes in other "
            "places. Make trial runs."
        )
        warnings.append(Caution("inconsistent", message))
    had_runout = saved.runout or any(run.purpose == "slow-roll" for run in saved.runs)
    if (had_runout or solution.tooling) and not compensated:
        message = (
            f"The readings had {'runout' if had_runout else 'tooling unbalance'} taken off, and "
            "this job's have none. Give runout, a slow-roll run or an indexed run here too."
        )
        warnings.append(Caution("inconsistent", message))
    influence = tuple(
        tuple(
            replace(row[i], vector=row[i].vector * factor, u95=(row[i].u95 or 0) * factor)
            for i, factor in zip(columns, factors, strict=True)
        )
        for row in solution.influence
    )
    return replace(
        job,
        planes=tuple(planes),
        influence=influence,
        influence_rpm=rpm,
        influence_warnings=tuple(warnings),
        speeds=job.speeds or saved.speeds,
        supports=job.supports or saved.supports,
        keys=tuple(key for key in saved.keys if key.plane in [plane.name for plane in planes]),
    )
