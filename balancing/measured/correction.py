"""From fitted coefficients to the best weights, with the readings' errors carried through.

Array axes are those of ``regression.py``: reading (i), datum (k), parameter (p); and plane (j).
"""

from dataclasses import dataclass, replace

import numpy as np

from balancing.measured.optimum import best_weights
from balancing.measured.regression import InfluenceFit
from balancing.model.estimate import Estimate
from balancing.model.job import Objective
from balancing.uncertainty.budget import Effect, all_errors
from processing.orders.scatter import CIRCLE_95
from processing.rounding import FINE_ROUNDING
from processing.signals import Complexes, Flags, Floats

_LEAST_DRAWS, _MOST_DRAWS = 40, 200  # noisy copies: more give a steadier u95, and take longer
_MOST_DILUTION = 0.5  # the share of A^H A that is noise: nearer to 1, its estimate is unstable
_DRAW_BUDGET = 20_000  # draws times coefficients, so that a large job takes fewer draws


@dataclass(frozen=True)
class Predictor:
    """The readings under any weights, as a linear map of the fit's data.

    Attributes:
        fit: The fitted model.
        base_rows: Runs, all with the same weights, from which the prediction starts. If this is
            empty, it is the fitted model alone.
        keys: (plane,) Masses that are on the rotor in every prediction, in kg.
        runout_u95: (reading,) Of the runout that was taken off all runs alike.
    """

    fit: InfluenceFit
    base_rows: list[int]
    keys: Complexes
    runout_u95: Floats

    def gains(self, weights: Complexes) -> tuple[Complexes, Complexes]:
        """(reading, datum) The factors on the raw and on the cleaned data, for ``weights`` in kg.

        The base runs stay raw: the weights on the rotor are those of these runs, errors and all.
        """
        fit = self.fit
        design_row = np.zeros(fit.design.shape[1], dtype=complex)  # (1, weights, no tooling)
        design_row[0] = 1
        design_row[1 : 1 + len(weights)] = weights + self.keys
        raw = np.zeros(fit.data.shape, dtype=complex)
        if rows := self.base_rows:
            # The weighted mean of those runs, plus the model's change from their weights to these.
            raw[:, rows] = 1 / fit.variance[:, rows]
            raw /= raw.sum(axis=1, keepdims=True)
            design_row -= fit.design[rows[0]]
        return raw, np.einsum("p,ipk->ik", design_row, fit.gain)

    def readings(self, weights: Complexes) -> Complexes:
        """(reading,) The prediction for ``weights`` (plane,), in kg."""
        raw, fitted = self.gains(weights)
        data = self.fit.data
        readings: Complexes = np.sum(raw * data + fitted * self.fit.cleaned(data), axis=1)
        measured = self.fit.data[:, self.fit.design[:, 0] != 0]  # without known coefficients
        readings[np.abs(readings) < FINE_ROUNDING * np.abs(measured).max()] = 0
        return readings

    def u95(self, weights: Complexes) -> Floats:
        """(reading,) The u95 of that prediction, if exactly these weights are fitted."""
        raw, fitted = self.gains(weights)
        return np.hypot(self.fit.u95_of((raw + fitted)[:, None])[:, 0], self.runout_u95)

    def effects(
        self,
        factors: Complexes,
        weights: Complexes,
        row: int | None,
        crossed: Complexes | None = None,
    ) -> list[Effect]:
        """What each source does to ``factors @ readings(weights)``.

        Args:
            factors: (result, reading)
            weights: (plane,) In kg.
            row: A run whose weights stay on the rotor, so that their errors are part of the truth.
            crossed: (result, reading, datum) Further factors, on the conjugates of the errors.
        """
        raw, fitted = (factors[:, :, None] * gain for gain in self.gains(weights))
        effects = self.fit.effects(raw, fitted, np.zeros_like(raw) if crossed is None else crossed)
        for index, source in enumerate(self.fit.sources):
            if row is not None and source.name == "trial-weights":
                on_rotor = factors @ source.patterns[:, :, row].T
                effects[index] = replace(effects[index], errors=effects[index].errors - on_rotor)
        runout = factors * self.runout_u95 / (CIRCLE_95 * np.sqrt(2))
        return [*effects, Effect("runout", False, np.hstack((runout, 1j * runout)))]


@dataclass(frozen=True)
class Goal:
    """What the correction is to minimise, and within which limits.

    Attributes:
        objective: The sum of the squared residuals, or the largest residual.
        factors: (reading,) Each residual is multiplied by its factor first.
        limits: (plane,) The largest mass, in kg; infinite where there is no limit.
        used: (plane,) False for a plane that gets no new weight.
        held: (plane,) The weights that stay in such planes, in kg; None if there are none.
    """

    objective: Objective
    factors: Floats
    limits: Floats
    used: Flags
    held: Complexes | None = None

    def weights(self, influence: Complexes, readings: Complexes) -> tuple[Complexes, bool]:
        """The best weights (plane,) in kg, and whether plain least squares gave them."""
        weights = np.zeros(len(self.used), dtype=complex)
        if self.held is not None:
            weights, readings = weights + self.held, readings + influence @ self.held
        weights[self.used], is_least_squares = best_weights(
            influence[:, self.used] * self.factors[:, None],
            readings * self.factors,
            self.objective,
            self.limits[self.used],
        )
        return weights, is_least_squares


@dataclass(frozen=True)
class Corrected:
    """The best weights, in kg.

    Attributes:
        total: For the bare rotor.
        add: With the last run's weights left on. A check run has measured their errors, so this
            can be known far better than the total.
        effects: What each source does to the total.
    """

    total: Estimate
    add: Estimate
    effects: list[Effect]


def correct(predictor: Predictor, goal: Goal, last_row: int) -> Corrected:
    """The weights that best meet the goal, with their uncertainty."""
    fit, bare = predictor.fit, np.zeros(len(goal.used), dtype=complex)
    influence, readings = fit.influence, predictor.readings(bare)
    total, is_least_squares = goal.weights(influence, readings)
    total[np.abs(influence * total).max(axis=0) < FINE_ROUNDING * np.abs(readings).max()] = 0
    inverse = inverse_within(fit, goal.factors, np.eye(len(total))[:, goal.used])
    effects = weight_effects(predictor, goal.factors, inverse, total, None)
    if is_least_squares:
        left_on = weight_effects(predictor, goal.factors, inverse, total, last_row)
        both = [Estimate.with_errors(total, all_errors(each)) for each in (effects, left_on)]
    else:
        both = _resampled(predictor, goal, total, inverse * goal.factors, last_row)
    return Corrected(both[0], both[1].shifted(-fit.weights_in(last_row)), effects)


def inverse_within(fit: InfluenceFit, factors: Floats, basis: Floats) -> Complexes:
    """(plane, reading) ``P = pinv(F A)``, for weights that are sums of the ``basis``'s columns."""
    inverse: Complexes = basis @ np.linalg.pinv(fit.influence * factors[:, None] @ basis)
    return inverse


def weight_effects(
    predictor: Predictor, factors: Floats, inverse: Complexes, total: Complexes, row: int | None
) -> list[Effect]:
    """What each source does to least-squares weights, to first order.

    With the influence matrix A, the factors F on a diagonal, and ``P = pinv(F A)``, the weights
    are ``w = -P F initial``, and leave the residuals ``r = initial + A w``. Differentiating the
    normal equations ``A^H F^2 r = 0`` gives::

        -dw = P F (d initial + dA w) + P P^H dA^H F^2 r

    The second part has the conjugate of each error, and vanishes with the residuals. With a
    ``row``, the result is for the weights to add to those of that run.
    """
    conjugate_gain = predictor.fit.influence_gain.conj()
    crossed = np.einsum("jp,ipk->jik", inverse @ inverse.conj().T, conjugate_gain)
    crossed *= (factors**2 * predictor.readings(total))[:, None]
    bias = _dilution(predictor, factors, inverse, total)
    effects = predictor.effects(-inverse * factors, total + bias, row, -crossed)
    # The bias is counted with the source that has most to do with it.
    sizes = [np.sum(source.variance / predictor.fit.variance) for source in predictor.fit.sources]
    index = int(np.argmax(sizes))
    errors = np.column_stack((effects[index].errors, bias))
    effects[index] = replace(effects[index], errors=errors)
    return effects


def _dilution(
    predictor: Predictor, factors: Floats, inverse: Complexes, total: Complexes
) -> Complexes:
    """(plane,) By how much least-squares weights fall short, on average, as A has errors.

    The residuals have errors too, which come from the same runs as ``dA``. So ``dA^H F^2 dr`` does
    not average to zero. It grows with the number of readings beyond the planes, and with weak
    trials. It is counted as an error, and the weights stay those of the textbooks.
    """
    fit = predictor.fit
    spare = 1 - np.einsum("ij,ji->i", fit.influence * factors[:, None], inverse).real
    weighted = (
        fit.influence_gain.conj() * (spare * factors**2)[:, None, None] * fit.variance[:, None]
    )
    to_weights = inverse @ inverse.conj().T
    at_total = to_weights @ np.einsum("ijk,ik->j", weighted, np.sum(predictor.gains(total), axis=0))
    # The true weights are larger by the bias, which makes the bias larger in turn.
    feedback = to_weights @ np.einsum("ijk,ilk->jl", weighted, fit.influence_gain)
    feedback *= _MOST_DILUTION / max(np.abs(np.linalg.eigvals(feedback)).max(), _MOST_DILUTION)
    return np.asarray(np.linalg.solve(np.eye(len(total)) - feedback, at_total), dtype=complex)


def _resampled(
    predictor: Predictor, goal: Goal, total: Complexes, to_weights: Complexes, row: int
) -> list[Estimate]:
    """The total, with the errors for the bare rotor and for the rotor as in ``row``.

    They come from solving noisy copies of the data, since a peak or a limit has no derivative.
    """
    fit = predictor.fit
    random = np.random.default_rng(0)  # a fixed seed: the same job always gives the same u95
    count = int(np.clip(_DRAW_BUDGET // fit.influence.size, _LEAST_DRAWS, _MOST_DRAWS))
    raw, fitted = predictor.gains(np.zeros_like(total))
    of_weights = [s.name == "trial-weights" for s in fit.sources for _ in s.patterns]
    on_rotor = to_weights @ (fit.patterns[:, :, row].T * of_weights)  # (plane, error)

    def noise(variance: Floats) -> Complexes:
        normal = random.standard_normal((*variance.shape, 2)).view(complex)[..., 0]
        return np.asarray(normal * np.sqrt(variance / 2), dtype=complex)

    errors = np.empty((count, len(total)), dtype=complex)
    shared = random.standard_normal((count, len(fit.patterns)))
    for draw in range(count):
        data = fit.data + noise(fit.variance) + np.tensordot(shared[draw], fit.patterns, 1)
        cleaned = fit.cleaned(data)
        readings = np.sum(raw * data + fitted * cleaned, axis=1)
        readings += noise((predictor.runout_u95 / CIRCLE_95) ** 2)
        influence = np.einsum("ipk,ik->ip", fit.influence_gain, cleaned)
        errors[draw] = goal.weights(influence, readings)[0] - total
    both = (errors, errors + shared @ on_rotor.T)
    return [Estimate.with_errors(total, each.T / np.sqrt(count)) for each in both]
