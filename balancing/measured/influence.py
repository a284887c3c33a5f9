"""Influence coefficients: ``reading = initial + influence @ weights``, fitted to all runs."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from balancing.measured.observations import Observations, as_arrays, chi_square_limit
from balancing.model.job import Job, balancing_runs
from processing.errors import InputError
from processing.signals import Complexes, Floats

_FOR_ADVICE = "For a safe trial mass, give rpm, the rotor's mass and each plane's radius"


@dataclass(frozen=True)
class InfluenceFit:
    """The fitted model, kept as a linear map of the data so that errors can be carried through.

    ``data`` has a row per reading and a column per run, then one per coefficient known
    beforehand. ``gain[i]`` turns row i into that reading's initial value, its coefficients
    and, if the rotor was indexed, the tooling's part.
    """

    planes: int
    design: Complexes
    data: Complexes
    variance: Floats
    dof: Floats
    gain: Complexes
    shared_dof: float | None = None  # set once a single measured factor scales every variance

    @cached_property
    def parameters(self) -> Complexes:
        parameters: Complexes = np.einsum("ipk,ik->ip", self.gain, self.data)
        return parameters

    @property
    def initial(self) -> Complexes:
        return self.parameters[:, 0]

    @property
    def influence(self) -> Complexes:
        return self.parameters[:, 1 : 1 + self.planes]

    @property
    def influence_gain(self) -> Complexes:
        return self.gain[:, 1 : 1 + self.planes]

    @property
    def parameter_variance(self) -> Floats:
        variance: Floats = np.einsum("ipk,ik->ip", np.abs(self.gain) ** 2, self.variance)
        return variance

    @property
    def errors(self) -> Complexes:
        """The data less the model."""
        return self.data - self.parameters @ self.design.T

    @property
    def spare_dof(self) -> int:
        return int(2 * len(self.data) * (self.design.shape[0] - self.design.shape[1]))

    @property
    def chi_square(self) -> float:
        return float(2 * np.sum(np.abs(self.errors) ** 2 / self.variance))

    def dof_of(self, shares: Floats) -> float:
        """The degrees of freedom of a variance to which each datum gives a share.

        This is the rule of Welch and Satterthwaite.
        """
        doubt = float(np.sum(shares**2 / self.dof))
        return self.shared_dof or (float(shares.sum()) ** 2 / doubt if doubt else math.inf)


def fit_influence(job: Job, observations: Observations) -> InfluenceFit:
    """Weighted least squares, one reading at a time.

    Coefficients known beforehand enter as further observations, so later runs refine them.
    """
    planes = len(job.planes)
    design = np.column_stack(
        (np.ones(len(observations.weights), dtype=complex), observations.weights)
    )
    if observations.indexed:
        design = np.column_stack((design, observations.tooling))
    data, variance, dof = observations.readings.T, observations.variance.T, observations.dof.T
    if job.influence:
        if len(job.influence) != len(data) or any(len(row) != planes for row in job.influence):
            raise InputError(
                f"the known influence is not {len(data)} row(s) of {planes} coefficient(s)",
                "Give a row for each reading, with a coefficient for each plane",
            )
        known = as_arrays(list(zip(*job.influence, strict=True)), job.reading_error)
        design = np.vstack((design, np.eye(design.shape[1])[1 : 1 + planes]))
        data, variance, dof = (
            np.hstack((old, new.T)) for old, new in zip((data, variance, dof), known, strict=True)
        )
    else:
        require_trials(job, observations)
    if (
        observations.indexed
        and np.linalg.matrix_rank(design / np.abs(design).max(axis=0), 1e-7) < planes + 2
    ):
        raise InputError(
            "the rotor was indexed and its weights were changed in the same run",
            "Make two runs that differ only in their index",
        )
    weighting = 1 / np.sqrt(variance)
    scaled = design * weighting[:, :, None]
    size = np.linalg.norm(scaled, axis=1, keepdims=True)
    gain = np.linalg.pinv(scaled / size) / size.transpose(0, 2, 1) * weighting[:, None, :]
    return InfluenceFit(planes, design, data, variance, dof, gain)


def determines_influence(weights: Complexes) -> bool:
    """Whether runs with these weights tell the effect of every plane apart."""
    changes = weights[1:] - weights[:1]
    size = np.abs(changes).max(axis=0, initial=0)
    if not np.all(size > 1e-9 * np.abs(weights).max(initial=0)):
        return False
    return bool(np.linalg.matrix_rank(changes / size, tol=1e-7) == weights.shape[1])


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


def with_observed_scatter(job: Job, observations: Observations, fit: InfluenceFit) -> InfluenceFit:
    """Let the runs' agreement with each other correct the variances.

    Repeat runs replace an instrument error that was merely assumed. Beyond that, variances only
    ever grow: when the runs miss the model by more than chance allows.
    """
    repeats = [rows for rows in observations.setups() if len(rows) > 1]
    if repeats and observations.assumed.all() and job.reading_error is None and not job.influence:
        total = sum(
            _scatter(observations.readings[rows], observations.variance[rows]) for rows in repeats
        )
        dof = 2 * len(fit.data) * sum(len(rows) - 1 for rows in repeats)
        if total > 1e-12:  # equal repeats show only that the display is coarse
            most = max(map(len, repeats))
            # Repeats that round the same way do not average their rounding out.
            rounding = float(
                np.mean(most * _rounding_variance(job, observations) / observations.variance)
            )
            fit = _rescaled(fit, max(total / dof, min(rounding, 1.0)), dof)
    if fit.spare_dof and fit.chi_square > chi_square_limit(fit.spare_dof, 2.326):
        fit = _rescaled(fit, fit.chi_square / fit.spare_dof, fit.spare_dof)
    return fit


def _rounding_variance(job: Job, observations: Observations) -> Floats:
    """From the last digit to which the amplitudes and the phases were all typed."""

    def step(values: Floats) -> float:
        steps = (10.0**-digits for digits in range(7))
        return next((s for s in steps if np.allclose(values / s, np.round(values / s), 0, 1e-4)), 0)

    typed = np.array([r.vector for run in balancing_runs(job).values() for r in run.readings])
    shown = job.conventions.amplitude_of(1)
    amplitude, phase = step(np.abs(typed) * shown) / shown, step(np.angle(typed, deg=True))
    variance: Floats = (
        amplitude**2 + (np.abs(observations.readings) * math.radians(phase)) ** 2
    ) / 12
    return variance


def _scatter(readings: Complexes, variance: Floats) -> float:
    mean = np.sum(readings / variance, axis=0) / np.sum(1 / variance, axis=0)
    return float(2 * np.sum(np.abs(readings - mean) ** 2 / variance))


def _rescaled(fit: InfluenceFit, factor: float, dof: float) -> InfluenceFit:
    return replace(fit, variance=fit.variance * factor, shared_dof=dof)
