"""From fitted coefficients to the best weights, with the readings' errors carried through.

Array axes are those of ``influence.py``: reading (i), datum (k), parameter (p); and plane (j).
"""

from dataclasses import dataclass

import numpy as np

from balancing.measured.influence import InfluenceFit
from balancing.measured.optimum import best_weights
from balancing.model.estimate import Estimate
from balancing.model.job import Objective
from processing.orders.scatter import elongation_of, radius95
from processing.rounding import FINE_ROUNDING
from processing.signals import Complexes, Flags, Floats

_LEAST_DRAWS, _MOST_DRAWS = 40, 200  # noisy copies: more give a steadier u95, and take longer
_DRAW_BUDGET = 20_000  # draws times coefficients, so that a large job takes fewer draws


@dataclass(frozen=True)
class Predictor:
    """The readings under any weights, as a linear map of the fit's data.

    Attributes:
        fit: The fitted model.
        base_rows: Runs, all with the same weights, from which the prediction starts. If this is
            empty, it is the fitted model alone.
        keys: (plane,) Masses that are on the rotor in every prediction, in kg.
        runout_variance: (reading,) Of the runout that was taken off all runs alike.
    """

    fit: InfluenceFit
    base_rows: list[int]
    keys: Complexes
    runout_variance: Floats

    def gain(self, weights: Complexes) -> Complexes:
        """(reading, datum) The factor on each datum in the prediction for ``weights``, in kg."""
        fit = self.fit
        design_row = np.zeros(fit.design.shape[1], dtype=complex)  # (1, weights, no tooling)
        design_row[0] = 1
        design_row[1 : 1 + len(weights)] = weights + self.keys
        gain = np.zeros(fit.data.shape, dtype=complex)
        if rows := self.base_rows:
            # The weighted mean of those runs, plus the model's change from their weights to these.
            gain[:, rows] = 1 / fit.variance[:, rows]
            gain /= gain.sum(axis=1, keepdims=True)
            design_row -= fit.design[rows[0]]
        gain += np.einsum("p,ipk->ik", design_row, fit.gain)
        return gain

    def readings(self, weights: Complexes) -> Complexes:
        """(reading,) The prediction for ``weights`` (plane,), in kg."""
        readings: Complexes = np.sum(self.gain(weights) * self.fit.data, axis=1)
        measured = self.fit.data[:, self.fit.design[:, 0] != 0]  # without known coefficients
        readings[np.abs(readings) < FINE_ROUNDING * np.abs(measured).max()] = 0
        return readings

    def u95(self, weights: Complexes) -> Floats:
        """(reading,) The u95 of that prediction, if exactly these weights are fitted."""
        fit = self.fit
        shares = np.abs(self.gain(weights)) ** 2 * fit.variance
        variance = shares.sum(axis=1) + self.runout_variance
        return np.asarray(radius95(1.0, fit.dof_of(shares)) * np.sqrt(variance))


@dataclass(frozen=True)
class Goal:
    """What the correction is to minimise, and within which limits.

    Attributes:
        objective: The sum of the squared residuals, or the largest residual.
        factors: (reading,) Each residual is multiplied by its factor first.
        limits: (plane,) The largest mass, in kg; infinite where there is no limit.
        used: (plane,) False for a plane that gets no weight.
    """

    objective: Objective
    factors: Floats
    limits: Floats
    used: Flags

    def weights(self, influence: Complexes, readings: Complexes) -> tuple[Complexes, bool]:
        """The best weights (plane,) in kg, and whether plain least squares gave them."""
        weights = np.zeros(len(self.used), dtype=complex)
        weights[self.used], is_least_squares = best_weights(
            influence[:, self.used] * self.factors[:, None],
            readings * self.factors,
            self.objective,
            self.limits[self.used],
        )
        return weights, is_least_squares


def correct(predictor: Predictor, goal: Goal) -> Estimate:
    """The total weights that best meet the goal, in kg, with their uncertainty."""
    bare = np.zeros(len(goal.used), dtype=complex)
    influence, readings = predictor.fit.influence, predictor.readings(bare)
    total, is_least_squares = goal.weights(influence, readings)
    total[np.abs(influence * total).max(axis=0) < FINE_ROUNDING * np.abs(readings).max()] = 0
    if is_least_squares:
        return _propagate_errors(predictor, goal, total)
    return _resample_errors(predictor, goal, total)


def _propagate_errors(predictor: Predictor, goal: Goal, total: Complexes) -> Estimate:
    """The uncertainty of least-squares weights, to first order.

    With the influence matrix A, the factors F on a diagonal, and ``P = pinv(F A)``, the weights
    are ``w = -P F initial``, and leave the residuals ``r = initial + A w``. Differentiating the
    normal equations ``A^H F^2 r = 0`` gives::

        -dw = P F (d initial + dA w) + P P^H dA^H F^2 r

    So an error in one datum moves the weights by ``direct * error + crossed * conj(error)``, but
    for the sign. The second part vanishes with the residuals. Together the two stretch the circle
    of errors into an ellipse.
    """
    fit, factors = predictor.fit, goal.factors
    inverse = np.zeros((len(total), len(factors)), dtype=complex)  # P: (plane, reading)
    inverse[goal.used] = np.linalg.pinv(fit.influence[:, goal.used] * factors[:, None])
    # The sensitivities of the weights to the data: (plane, reading, datum).
    direct = (inverse * factors)[:, :, None] * predictor.gain(total)
    crossed = np.einsum("jp,ipk->jik", inverse @ inverse.conj().T, fit.influence_gain.conj())
    crossed *= (factors**2 * predictor.readings(total))[:, None]

    # A column for each independent error: what one standard deviation of it does to each plane.
    deviation = np.sqrt(fit.variance)
    from_data = [(part * deviation).reshape(len(total), -1) for part in (direct, crossed)]
    from_runout = inverse * factors * np.sqrt(predictor.runout_variance)
    sources = np.hstack([*from_data, from_runout])
    covariance = sources @ sources.conj().T
    u95 = np.zeros(len(total))
    for plane, variance in enumerate(np.abs(np.diag(covariance))):
        shares = (np.abs(direct[plane]) ** 2 + np.abs(crossed[plane]) ** 2) * fit.variance
        pseudo_variance = abs(2 * np.sum(direct[plane] * crossed[plane] * fit.variance))
        elongation = pseudo_variance / variance if variance else 0.0
        u95[plane] = radius95(variance, fit.dof_of(shares), elongation)
    return Estimate.scaled_to(total, covariance, u95)


def _resample_errors(predictor: Predictor, goal: Goal, total: Complexes) -> Estimate:
    """The uncertainty from solving noisy copies of the data: a peak or limit has no derivative."""
    fit = predictor.fit
    random = np.random.default_rng(0)  # a fixed seed: the same job always gives the same u95
    count = int(np.clip(_DRAW_BUDGET // fit.influence.size, _LEAST_DRAWS, _MOST_DRAWS))
    gain = predictor.gain(np.zeros_like(total))

    def noise(variance: Floats) -> Complexes:
        normal = random.standard_normal((*variance.shape, 2)).view(complex)[..., 0]
        return np.asarray(normal * np.sqrt(variance / 2), dtype=complex)

    errors = np.empty((count, len(total)), dtype=complex)
    for draw in range(count):
        data = fit.data + noise(fit.variance)
        readings = np.sum(gain * data, axis=1) + noise(predictor.runout_variance)
        influence = np.einsum("ipk,ik->ip", fit.influence_gain, data)
        errors[draw] = goal.weights(influence, readings)[0] - total
    covariance: Complexes = errors.T @ errors.conj()
    dof = fit.dof_of(fit.variance)
    u95 = [
        radius95(float(np.mean(np.abs(each) ** 2)), dof, elongation_of(each)) for each in errors.T
    ]
    return Estimate.scaled_to(total, covariance, np.array(u95))
