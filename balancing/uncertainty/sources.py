"""The sources of error in a job's readings, each as what it does to them.

Array axes are those of ``measured/regression.py``: reading (i), datum (k) and plane (j).
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from balancing.model.job import Job, Weight, sum_per_plane
from balancing.model.observations import FLOOR, Observations, u95_of
from balancing.model.solution import Source
from balancing.uncertainty.repeats import repeat_evidence, scatter_scale
from balancing.uncertainty.sizes import (
    Size,
    fitting_before_runs,
    fitting_errors,
    repeatability_before_runs,
)
from processing.orders.scatter import CIRCLE_95, NORMAL_95
from processing.rounding import TINY
from processing.signals import Complexes, Floats

# The u95 of a reading's change over the speed's, both as shares. 5 is reached 20 % from a
# resonance. Once the readings are corrected, only the nearness of a resonance is left.
_SPEED_SLOPE, _SPEED_SLOPE_LEFT = 5.0, 1.0
_NONLINEARITY = 0.03  # u95 of the change in gain from no vibration to the bare rotor's
_MOST_NONLINEAR = 3  # times that, at the job's largest reading: a bare rotor may read nothing
_REMOUNTING = 0.1  # u95 of the tooling's part: a rotor never seats twice alike
COEFFICIENT_ERROR = 0.1  # u95 as a share: what one trial run by hand gives
_OTHER_ROTOR = 0.02  # u95 of a coefficient from one rotor of a type to the next
_OVER_REPEATABILITY = 2.5  # at most: play and friction cause nonlinearity and scatter alike
_MOST_SHARED = 0.9  # of a known coefficient's variance: some of it is always the sensor's own
_HALF_STEP_95 = NORMAL_95 / math.sqrt(12)  # of a scale's step: its rounding, spread evenly
_MASS_DIGITS = 9  # decimals of a kg: weights that agree so far are the same piece, moved


@dataclass(frozen=True)
class ErrorSource:
    """One source of error, in two parts: errors of each datum alone, and errors that data share.

    Attributes:
        name: Its name in the budget.
        size: Its size before the runs refine it. The arrays are for a u95 of 1.
        variance: (reading, datum) The mean of ``|error|^2`` of the independent, round errors.
        patterns: (error, reading, datum) What one standard deviation of each shared error does.
    """

    name: Source
    size: Size
    variance: Floats
    patterns: Complexes

    def scaled(self, factor: float) -> Self:
        """The source with all its errors so many times larger."""
        return replace(self, variance=factor**2 * self.variance, patterns=factor * self.patterns)


def weight_errors(job: Job, observations: Observations) -> Complexes:
    """(error, run, plane) What one standard deviation of each error adds to the weights, in kg.

    A weight that stays on keeps its errors. One that is moved keeps the error of its mass.
    """
    mass_u95, angle_u95 = fitting_errors(job)
    step_u95 = _HALF_STEP_95 * (job.conventions.scale_step or 0)
    errors: dict[Weight | float, Complexes] = {}
    for row, number in enumerate(observations.numbers):
        for weight in (each for each in job.runs[number - 1].weights if each.vector):
            vector, mass = sum_per_plane(job, (weight,)), abs(weight.vector)
            along = math.hypot(mass_u95, step_u95 / mass)
            across = 1j * math.radians(angle_u95)
            shares: dict[Weight | float, complex] = {
                round(mass, _MASS_DIGITS): along,
                weight: across,
            }
            for key, share in shares.items():
                if key not in errors:
                    errors[key] = np.zeros_like(observations.weights)
                errors[key][row] += vector * share / NORMAL_95
    return np.array(list(errors.values())).reshape(len(errors), *observations.weights.shape)


def speed_slopes(observations: Observations) -> Floats:
    """(reading,) The u95 of the share by which a reading changes for a share of speed."""
    return np.where(observations.at_one_speed, _SPEED_SLOPE_LEFT, _SPEED_SLOPE)


def _unless_better(job: Job, u95: float) -> float:
    """An error that nobody can state. It is smaller on a machine that is known to repeat well."""
    return min(u95, _OVER_REPEATABILITY * repeatability_before_runs(job).u95)


def nonlinearity(job: Job, observations: Observations) -> Floats:
    """(run, reading) The u95 of the share by which a reading's own size changes its gain."""
    size = np.abs(observations.readings)
    usual = np.maximum(size[0], size.max(axis=0) / _MOST_NONLINEAR)
    shares: Floats = _unless_better(job, _NONLINEARITY) * size / np.maximum(usual, TINY)
    return shares


def independent_sources(job: Job, observations: Observations) -> list[ErrorSource]:
    """Noise and repeatability. They need no model of the rotor."""
    none = np.zeros((0, *observations.readings.T.shape), dtype=complex)
    noise = observations.variance_of(observations.noise).T
    repeatability = repeatability_before_runs(job)
    if repeat_evidence(observations).dof:
        repeatability = replace(repeatability, assumed=False)
    scatter = observations.variance_of(scatter_scale(observations)).T
    return [
        ErrorSource("noise", Size(1.0, assumed=observations.noise_assumed), noise, none),
        ErrorSource("repeatability", repeatability, scatter, none),
    ]


def shared_sources(
    job: Job, observations: Observations, influence: Complexes, tooling: Complexes
) -> list[ErrorSource]:
    """The errors that several readings with phase share.

    Args:
        job: For the errors that it states.
        observations: The runs.
        influence: (reading, plane) The coefficients, roughly.
        tooling: (reading,) The tooling's part, roughly. It is used only in an indexed job.
    """
    readings = observations.readings.T
    none, assumed = np.zeros(readings.shape), Size(1.0, assumed=True)
    weights = np.einsum("ij,mkj->mik", influence, weight_errors(job, observations))
    speed = speed_slopes(observations)[:, None] * observations.speed_offsets.T * readings
    bend = nonlinearity(job, observations).T * readings
    sources = [
        ErrorSource("trial-weights", fitting_before_runs(job), none, weights),
        ErrorSource("speed", assumed, none, _round(speed[None])),
        ErrorSource("nonlinearity", assumed, none, _round(bend[None])),
    ]
    if observations.indexed:
        turned = observations.tooling
        mounting = np.cumsum(np.append(False, turned[1:] != turned[:-1]))
        in_mounting = mounting == np.unique(mounting)[:, None]  # (mounting, run)
        seats = _REMOUNTING * np.outer(tooling, turned) * in_mounting[:, None]
        sources.append(ErrorSource("tooling", assumed, none, _round(seats)))
    return sources


def coefficient_source(job: Job) -> ErrorSource:
    """The errors of coefficients that are known beforehand. Its data are the planes.

    Their u95 came partly from a trial weight, whose error is the same at all sensors. So as much
    of it as one weight explains is taken as shared.
    """
    error = job.reading_error or COEFFICIENT_ERROR
    known = np.array([[each.vector for each in row] for row in job.influence], dtype=complex)
    u95 = u95_of(list(zip(*job.influence, strict=True)), error, FLOOR * error).T
    mass_u95, angle_u95 = fitting_errors(job)
    one_weight = (mass_u95**2 + math.radians(angle_u95) ** 2) * (CIRCLE_95 / NORMAL_95) ** 2
    squares = np.abs(known) ** 2
    with np.errstate(divide="ignore"):
        shared = np.minimum(one_weight, _MOST_SHARED * np.min(u95**2 / squares, axis=0))
    variance = (u95**2 + (_unless_better(job, _OTHER_ROTOR) ** 2 - shared) * squares) / CIRCLE_95**2
    patterns = np.sqrt(shared) * known * np.eye(len(job.planes))[:, None]
    typed = any(each.u95 is None for row in job.influence for each in row)
    size = Size(1.0, assumed=typed and job.reading_error is None)
    return ErrorSource("coefficients", size, variance, _round(patterns))


def padded(source: ErrorSource, before: int, after: int) -> ErrorSource:
    """The source, with so many further data that it does not touch."""
    variance = np.pad(source.variance, ((0, 0), (before, after)))
    patterns = np.pad(source.patterns, ((0, 0), (0, 0), (before, after)))
    return replace(source, variance=variance, patterns=patterns)


def _round(u95_patterns: Complexes) -> Complexes:
    """The two real errors that make up each round one, from what its u95 does."""
    patterns = u95_patterns[u95_patterns.any(axis=(1, 2))] / (CIRCLE_95 * math.sqrt(2))
    return np.concatenate((patterns, 1j * patterns))
