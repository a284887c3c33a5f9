"""The errors of readings without phase. The fit is not linear, so they are drawn at random."""

from dataclasses import dataclass, replace

import numpy as np

from balancing.model.estimate import Estimate, range_of_sums
from balancing.model.job import Job
from balancing.model.observations import Observations
from balancing.model.rigid_rotor import bearing_shares
from balancing.model.solution import Source
from balancing.uncertainty.budget import Effect
from balancing.uncertainty.repeats import reading_u95, repeatability_of
from balancing.uncertainty.sizes import fitting_before_runs
from balancing.uncertainty.sources import nonlinearity, speed_slopes, weight_errors
from processing.orders.scatter import NORMAL_95
from processing.signals import Complexes, Floats

_DRAWS = 1000  # 50 of them lie beyond the 95 % point, which is enough to place it


def amplitude_deviation(job: Job, observations: Observations) -> Floats:
    """(run, sensor) The standard deviation of each amplitude, from noise and repeatability."""
    return reading_u95(job, observations) / NORMAL_95


def weight_deviation(job: Job, observations: Observations, model: Complexes) -> Floats:
    """(run,) The standard deviation that the weights' errors add to one sensor's amplitudes.

    ``model`` is its initial reading, and its coefficients per kg. Runs with the same weights share
    the error, so for their mean each counts it that many times.
    """
    exact = model[0] + observations.weights @ model[1:]
    changes = np.abs(exact + weight_errors(job, observations) @ model[1:]) - np.abs(exact)
    variance = np.sum(changes**2, axis=0)
    for rows in observations.setups():
        variance[rows] *= len(rows)
    deviation: Floats = np.sqrt(variance)
    return deviation


@dataclass(frozen=True)
class Draws:
    """A thousand repetitions of a job's runs.

    Attributes:
        amplitudes: (draw, run, sensor) What each would have read.
        weights: (draw, run, plane) The errors of its weights, in kg.
        changes: Each source's name, whether it is assumed, and its part of those amplitudes.
    """

    amplitudes: Floats
    weights: Complexes
    changes: list[tuple[Source, bool, Floats]]

    def effects(self, errors: Complexes) -> list[Effect]:
        """Each source's part in the errors (draw, plane) of a result, by a linear regression."""
        flat = [change.reshape(_DRAWS, -1) for _, _, change in self.changes]
        slopes = np.linalg.lstsq(np.sum(flat, axis=0), errors, rcond=None)[0]
        pairs = zip(self.changes, flat, strict=True)
        return [Effect(name, assumed, (own @ slopes).T) for (name, assumed, _), own in pairs]


def draw(job: Job, observations: Observations, models: Complexes, widening: Floats) -> Draws:
    """The repetitions, if these models (sensor, 1 + plane) were true.

    ``widening`` (sensor,) is the factor by which the runs missed the model beyond their errors.
    """
    random = np.random.default_rng(0)  # a fixed seed: the same job always gives the same u95

    def normal(*shape: int) -> Floats:
        values = random.standard_normal((_DRAWS, *shape))
        return np.asarray((values - values.mean(axis=0)) / values.std(axis=0))

    def amplitudes_with(weights: Complexes) -> Floats:
        return np.abs(models[:, 0] + weights @ models[:, 1:].T)

    exact, patterns = amplitudes_with(observations.weights), weight_errors(job, observations)
    weights = np.tensordot(normal(len(patterns)), patterns, 1)
    repeatability = repeatability_of(job, observations)
    if widening.max() > 1:
        repeatability = replace(repeatability, assumed=False)
    noise = observations.noise / NORMAL_95
    deviation = widening * amplitude_deviation(job, observations)
    scatter = np.sqrt(np.maximum(deviation**2 - noise**2, 0))
    speed = speed_slopes(observations) * observations.speed_offsets * exact / NORMAL_95
    bend = nonlinearity(job, observations) * exact / NORMAL_95
    of_weights = amplitudes_with(observations.weights + weights) - exact
    changes: list[tuple[Source, bool, Floats]] = [
        ("noise", observations.noise_assumed, noise * normal(*exact.shape)),
        ("repeatability", repeatability.assumed, scatter * normal(*exact.shape)),
        ("trial-weights", fitting_before_runs(job).assumed, of_weights),
        ("speed", True, speed * normal(1, 1)),
        ("nonlinearity", True, bend * normal(1, 1)),
    ]
    return Draws(exact + np.sum([change for _, _, change in changes], axis=0), weights, changes)


def left_at_bearings(
    job: Job, observations: Observations, rows: list[int], influence: Complexes, needed: Estimate
) -> Estimate | None:
    """The size of the unbalance at each bearing in a check run; None if the job lacks their places.

    The fit hardly knows the direction of a small remainder, so the circle of ``needed`` is wide.
    But the run's amplitudes limit its size, whatever their phases are.

    Args:
        rows: The runs that have the check run's weights.
        influence: (draw, sensor, plane) The coefficients that the runs allow.
    """
    if (shares := bearing_shares(job)) is None:
        return None
    amplitudes = np.abs(observations.readings[rows]).mean(axis=0)
    u95 = reading_u95(job, observations)[rows].mean(axis=0) / np.sqrt(len(rows))
    parts = np.abs(shares @ np.linalg.pinv(influence))  # (draw, bearing, sensor)
    lows, highs = range_of_sums(parts, amplitudes, u95)
    circle = needed.combined(shares)
    high = np.minimum(np.abs(circle.vectors) + circle.u95, np.percentile(highs, 95, axis=0))
    low = np.maximum(np.abs(circle.vectors) - circle.u95, np.percentile(lows, 5, axis=0))
    return Estimate.between(np.clip(low, 0, high), high)
