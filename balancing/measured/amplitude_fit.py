"""The least-squares fit of ``|initial + influence @ weights| = amplitude`` for one sensor.

The initial vector's phase cannot be known and does not matter, so it is taken as real. A model is
a complex row (initial, influence...), and many models are refined at once.
"""

import numpy as np

from processing.signals import Complexes, Floats

_STARTS = 48  # per plane squared: more miss a minimum less often, and take longer
_START_SIZES = (0.05, 1.5)  # of the largest amplitude: from a weak trial's effect to a strong one's
_STEPS = 60  # at most: bounds the time where a flat minimum is slow to reach
_FIRST_DAMPING, _DAMPING_RANGE = 1e-2, (1e-12, 1e6)  # the range keeps the equations solvable
_AFTER_GAIN, _AFTER_LOSS = 0.2, 6  # factors on the damping: longer steps only while they help
_SETTLED, _EXACT_FIT = 1e-9, 1e-18  # change of chi-square that is only rounding: share, and floor
_NUDGE = 0.01  # radians: lets a model that lies on the mirror line leave it


def amplitudes_of(models: Complexes, weights: Complexes) -> Floats:
    """(..., run) The amplitudes that models (..., 1 + plane) predict for weights (run, plane)."""
    return np.abs(models[..., :1] + models[..., 1:] @ weights.T)


def refine(
    models: Complexes, weights: Complexes, amplitudes: Floats, deviation: Floats
) -> tuple[Complexes, Floats]:
    """Move each model down to its nearest minimum (Levenberg-Marquardt).

    SciPy's fitters take one problem at a time, which is too slow for the thousand that an
    uncertainty needs.

    Args:
        models: (model, 1 + plane) The starting points.
        weights: (run, plane) What was on the rotor.
        amplitudes: (run,) What was read; or (model, run), if that differs from model to
            model.
        deviation: (run,) The standard deviation of each amplitude.

    Returns:
        The refined models, and the chi-square of each.
    """
    design = np.column_stack((np.ones(len(weights)), weights))
    count = design.shape[1]

    def cost(trial: Complexes) -> Floats:
        total: Floats = np.sum(((amplitudes_of(trial, weights) - amplitudes) / deviation) ** 2, 1)
        return total

    best, damping = cost(models), np.full(len(models), _FIRST_DAMPING)
    for _ in range(_STEPS):
        predicted = models @ design.T
        slope = np.exp(-1j * np.angle(predicted))[:, :, None] * design / deviation[:, None]
        jacobian = np.concatenate((slope.real, -slope.imag[:, :, 1:]), axis=2)
        normal = jacobian.transpose(0, 2, 1) @ jacobian
        scale = damping * np.trace(normal, axis1=1, axis2=2) / count
        normal += scale[:, None, None] * np.eye(2 * count - 1)
        gradient = np.einsum("mkp,mk->mp", jacobian, (amplitudes - np.abs(predicted)) / deviation)
        step = np.linalg.solve(normal, gradient[:, :, None])[:, :, 0]
        trial = models + step[:, :count]
        trial[:, 1:] += 1j * step[:, count:]
        found = cost(trial)
        better = found < best
        settled = np.all(np.abs(found - best) <= _SETTLED * best + _EXACT_FIT)
        models, best = np.where(better[:, None], trial, models), np.minimum(found, best)
        damping = np.clip(damping * np.where(better, _AFTER_GAIN, _AFTER_LOSS), *_DAMPING_RANGE)
        if settled:
            break
    return models * np.where(models[:, :1].real < 0, -1, 1), best


def minima(weights: Complexes, amplitudes: Floats, deviation: Floats) -> tuple[Complexes, Floats]:
    """Local minima from many starts, best first, and their chi-square. Inputs are scaled to 1."""
    planes = weights.shape[1]
    random = np.random.default_rng(0)
    shape = (_STARTS * planes**2, planes + 1)
    starts = random.uniform(*_START_SIZES, shape) * np.exp(2j * np.pi * random.random(shape))
    starts[:, 0] = amplitudes[np.abs(weights).sum(axis=1).argmin()]
    models, cost = refine(starts, weights, amplitudes, deviation)
    ranking = np.argsort(cost)
    return models[ranking], cost[ranking]


def refitted(
    model: Complexes, weights: Complexes, amplitudes: Floats, deviation: Floats
) -> Complexes:
    """The models near this one that fit noisy copies (copy, run) of the amplitudes."""
    random = np.random.default_rng(0)
    starts = np.tile(model, (len(amplitudes), 1))
    starts[:, 1:] *= np.exp(1j * _NUDGE * random.standard_normal((len(amplitudes), 1)))
    return refine(starts, weights, np.abs(amplitudes), deviation)[0]
