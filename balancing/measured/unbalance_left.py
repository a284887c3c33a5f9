"""The unbalance that a run with phase shows, also where the planes act nearly alike.

On a narrow or overhung rotor, weights in the two planes load the bearings in nearly the same way.
The mass in each plane is then poorly known. But those errors are opposed, so at the bearings they
mostly cancel.
"""

from dataclasses import dataclass, replace

import numpy as np

from balancing.measured.correction import Predictor, inverse_within, weight_effects
from balancing.measured.optimum import ALIKE, SAME, independence
from balancing.measured.regression import InfluenceFit
from balancing.model.estimate import Estimate, Unbalance
from balancing.model.job import Job, differs_in_service
from balancing.model.rigid_rotor import bearing_shares
from balancing.uncertainty.budget import Effect, all_errors
from processing.rounding import ROUNDING
from processing.signals import Complexes, Floats

_FIRST_ORDER = 0.5  # u95 of a couple's effect over that effect; beyond it, u95 is too small
# The sensors are taken to feel a couple at the bearings at least a third as well as a force, and
# at most three times. Real pedestals differ in stiffness by less.
MOST_UNEVEN = 3.0


@dataclass(frozen=True)
class Separation:
    """How a second set of weights acts, beside a first. Effects are lengths over all readings.

    Attributes:
        first: The effect of the first set.
        imitated: The part of the second's effect that the first has too, over ``first``.
        own: The rest of the second's effect.
        u95: Of that rest.
    """

    first: float
    imitated: float
    own: float
    u95: float


def separation(fit: InfluenceFit, factors: Floats, basis: Floats) -> Separation:
    """How well the readings tell the two columns of ``basis`` (plane, 2) apart."""
    first, second = (fit.influence * factors[:, None] @ basis).T
    size = float(np.linalg.norm(first))
    imitated = np.vdot(first, second) / size**2
    rest = second - imitated * first
    own = float(np.linalg.norm(rest))
    # An error counts where it is at right angles to the first effect; along the rest, if any.
    across = np.eye(len(first)) - np.outer(first, first.conj()) / size**2
    if own > ROUNDING * size:
        across = rest.conj()[None] / own
    gain = np.einsum("j,ijk->ik", basis[:, 1] - imitated * basis[:, 0], fit.influence_gain)
    fitted = (across * factors)[:, :, None] * gain
    none = np.zeros_like(fitted)
    return Separation(size, abs(imitated), own, _u95(fit.effects(none, fitted, none)))


def _u95(effects: list[Effect]) -> float:
    errors = all_errors(effects)
    return float(np.linalg.norm(Estimate.with_errors(np.zeros(len(errors), complex), errors).u95))


def couple_is_measured(fit: InfluenceFit, factors: Floats) -> bool:
    """Whether the readings know the difference between two planes well enough to correct it."""
    if fit.planes != 2:
        return False
    found = separation(fit, factors, np.eye(2))
    return found.own > ROUNDING * found.first and found.u95 < _FIRST_ORDER * found.own


def in_planes(predictor: Predictor, factors: Floats, basis: Floats) -> Estimate:
    """The weights to add in the base run, in kg, as sums of the ``basis``'s columns."""
    row = predictor.base_rows[0]
    fitted, inverse = predictor.fit.weights_in(row), inverse_within(predictor.fit, factors, basis)
    total = fitted - inverse @ (factors * predictor.readings(fitted))
    errors = all_errors(weight_effects(predictor, factors, inverse, total, row))
    return Estimate.with_errors(total, errors).shifted(-fitted)


def unbalance_in(job: Job, predictor: Predictor, factors: Floats, number: int) -> Unbalance:
    """The unbalance in the predictor's base run, which has this number."""
    found = _unbalance(job, predictor, factors, number)
    if not (job.tolerance and job.tolerance.vibration and differs_in_service(job)):
        return found
    row = predictor.base_rows[0]
    fitted, each = predictor.fit.weights_in(row), np.eye(len(factors), dtype=complex)
    errors = all_errors(predictor.effects(each, fitted, row))
    return replace(found, vibration=Estimate.with_errors(predictor.readings(fitted), errors))


def _unbalance(job: Job, predictor: Predictor, factors: Floats, number: int) -> Unbalance:
    fit = predictor.fit
    significance = independence(fit.influence * factors[:, None])
    distinct = bool(np.all(significance >= ALIKE)) or couple_is_measured(fit, factors)
    used = np.eye(fit.planes) if distinct else np.eye(fit.planes)[:, significance >= SAME]
    needed = in_planes(predictor, factors, used)
    levers = bearing_shares(job)
    if not distinct and levers is not None and np.count_nonzero(factors) > 1:
        bounded = _at_bearings(predictor, factors, levers)
        if bounded is not None:
            return Unbalance(number, needed, bounded, planes_alike=True)
    left = factors * predictor.readings(fit.weights_in(predictor.base_rows[0]) + needed.vectors)
    strongest = np.linalg.norm(fit.influence * factors[:, None], 2)
    unexplained = float(np.linalg.norm(left) / strongest)
    return Unbalance(number, needed, unexplained=unexplained, planes_alike=not distinct)


def _at_bearings(predictor: Predictor, factors: Floats, levers: Floats) -> Estimate | None:
    """The unbalance at the bearings in kg m; None if the sensors cannot feel a couple there.

    ``levers`` (bearing, plane) is what 1 kg in each plane puts on each bearing. The planes load the
    bearings strongly in one ratio, here called the force, and weakly in another: the couple.
    """
    loads, strengths, mixes = np.linalg.svd(levers, full_matrices=False)
    if strengths[1] <= ROUNDING * strengths[0]:  # planes at one place: nothing shows the couple
        basis = np.column_stack((mixes[0] / strengths[0], mixes[1]))
        first = separation(predictor.fit, factors, basis).first
        found = Separation(first, 1.0, first, np.inf)
    else:
        basis = mixes.T / strengths  # the weights for 1 kg m of force, and of couple
        found = separation(predictor.fit, factors, basis)
    if found.u95 < _FIRST_ORDER * found.own:
        return in_planes(predictor, factors, basis).combined(levers)
    if found.own + found.u95 < found.first / MOST_UNEVEN:
        return None

    # The force is known. What it leaves of the readings is a couple, of a size within these bounds.
    row, force = predictor.base_rows[0], in_planes(predictor, factors, basis[:, :1])
    total = predictor.fit.weights_in(row) + force.vectors
    left: Complexes = factors * predictor.readings(total)
    effect = predictor.fit.influence * factors[:, None] @ basis[:, 0] / found.first
    across = np.eye(len(left)) - np.outer(effect, effect.conj())
    size, u95 = np.linalg.norm(left), _u95(predictor.effects(across * factors, total, row))
    most = (size + u95) / max(found.own - found.u95, found.first / MOST_UNEVEN)
    least = max(size - u95, 0) / min(found.own + found.u95, found.first * MOST_UNEVEN)

    # Some of the couple looks like a force to the sensors, and so was counted as one.
    mistaken = min(found.imitated + found.u95 / found.first, 1) * np.abs(loads[:, 0])
    own, on_bearings = np.abs(loads[:, 1]), force.combined(levers)
    force_high = np.abs(on_bearings.vectors) + on_bearings.u95
    force_low = np.abs(on_bearings.vectors) - on_bearings.u95
    couple_high, couple_low = np.hypot(own, mistaken) * most, (own - mistaken) * least
    low = np.maximum(np.maximum(force_low - couple_high, couple_low - force_high), 0)
    return Estimate.between(low, force_high + couple_high)
