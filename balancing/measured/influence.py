"""Influence coefficients from a job's runs: which runs give them, and the fit to those."""

from dataclasses import replace

import numpy as np

from balancing.measured.regression import InfluenceFit
from balancing.model.job import Job
from balancing.model.observations import Observations
from balancing.uncertainty.sources import (
    ErrorSource,
    coefficient_source,
    independent_sources,
    padded,
    shared_sources,
)
from processing.errors import InputError
from processing.rounding import ROUNDING
from processing.signals import Complexes

_RANK_TOLERANCE = 1e-7  # of a column scaled to 1: weights that differ by less count as the same
_FOR_ADVICE = "For a safe trial mass, give rpm, the rotor's mass and each plane's radius"


def fit_influence(job: Job, observations: Observations) -> InfluenceFit:
    """Fit the model, with the errors as large as they are stated or assumed.

    Coefficients known beforehand enter as further data, so later runs refine them.

    Raises:
        InputError: The runs are too few, or the known coefficients do not match them.
    """
    runs, planes = observations.weights.shape
    design = np.column_stack((np.ones(runs, dtype=complex), observations.weights))
    if observations.indexed:
        design = np.column_stack((design, observations.tooling))
    data, known = observations.readings.T, []
    if job.influence:
        if len(job.influence) != len(data) or any(len(row) != planes for row in job.influence):
            raise InputError(
                f"the known influence is not {len(data)} row(s) of {planes} coefficient(s)",
                "Give a row for each reading, with a coefficient for each plane",
            )
        design = np.vstack((design, np.eye(design.shape[1])[1 : 1 + planes]))
        data = np.hstack((data, [[each.vector for each in row] for row in job.influence]))
        known = [padded(coefficient_source(job), runs, 0)]
    else:
        require_trials(job, observations)
    if observations.indexed and not _has_full_rank(design):
        raise InputError(
            "the rotor was indexed and its weights were changed in the same run",
            "Make two runs that differ only in their index",
        )

    def of_runs(sources: list[ErrorSource]) -> list[ErrorSource]:
        return [padded(each.scaled(each.size.u95), 0, len(design) - runs) for each in sources]

    # What a weight's error does to the readings follows from the coefficients, so they come first.
    sources = (*of_runs(independent_sources(job, observations)), *known)
    rough = InfluenceFit(planes, design, data, sources)
    shared = of_runs(shared_sources(job, observations, rough.influence, rough.tooling))
    return replace(rough, sources=(*sources, *shared))


def determines_influence(weights: Complexes) -> bool:
    """Whether runs with these weights (run, plane) tell the effect of every plane apart."""
    changes = weights[1:] - weights[:1]
    size = np.abs(changes).max(axis=0, initial=0)
    all_change = bool(np.all(size > ROUNDING * np.abs(weights).max(initial=0)))
    return all_change and _has_full_rank(changes)


def _has_full_rank(matrix: Complexes) -> bool:
    scaled = matrix / np.abs(matrix).max(axis=0)
    return bool(np.linalg.matrix_rank(scaled, tol=_RANK_TOLERANCE) == matrix.shape[1])


def require_trials(job: Job, observations: Observations) -> None:
    """Refuse a job whose runs leave the effect of a plane unknown."""
    if not job.planes:
        raise InputError(
            "no run has a weight, so there is nothing to learn the rotor's response from",
            "Add a run with a trial weight in each plane, or give known influence coefficients. "
            + _FOR_ADVICE,
        )
    if determines_influence(observations.weights):
        return
    untried = [
        plane.name
        for index, plane in enumerate(job.planes)
        if not determines_influence(observations.weights[:, index : index + 1])
    ]
    if untried:
        raise InputError(
            f"too few runs: the weight in plane {', '.join(untried)} is the same in all of them",
            "The job needs a run of the bare rotor, and one with a trial weight in each plane. "
            + _FOR_ADVICE,
        )
    raise InputError(
        "too few runs: the weights of different planes only ever change together",
        f"{len(job.planes)} planes need {len(job.planes) + 1} runs; change one plane at a time",
    )
