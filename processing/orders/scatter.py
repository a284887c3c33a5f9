"""From scatter to a 95 % radius, and back.

A complex error's variance is the mean of its squared length. ``dof`` counts real degrees of
freedom: two for each independent complex sample.
"""

import math

import numpy as np

from processing.signals import Complexes, Floats

NORMAL_95 = 1.959964  # standard deviations that hold 95 % of a real error
_WIDTHS = np.geomspace(1, 16, 9)  # of a band of noise, in half cycles per recording
_HEIGHTS = np.geomspace(1, 1e6, 19)  # over the white noise


def radius95(variance: float, dof: float = math.inf, elongation: float = 0.0) -> float:
    """The radius that holds 95 % of a complex normal error.

    ``elongation`` runs from 0 for a round cloud to 1 for a line. The factor is the 95 % point of
    F(2, dof), which has a closed form, stretched towards that of a real error.

    >>> round(radius95(2.0), 3), round(radius95(1.0, elongation=1), 2)
    (2.448, 1.96)
    """
    dof /= 1 + elongation**2
    factor = math.log(20) if math.isinf(dof) else dof / 2 * (20 ** (2 / dof) - 1)
    return math.sqrt(variance * factor * (1 + 0.2823 * elongation**2))


def variance_of(u95: float, dof: float = math.inf) -> float:
    """The variance of the round error that has this 95 % radius."""
    return (u95 / radius95(1.0, dof)) ** 2


def elongation_of(errors: Complexes) -> float:
    """How far a cloud of errors is from round, less what chance alone would show."""
    power = float(np.mean(np.abs(errors) ** 2))
    if power == 0:
        return 0.0
    return math.sqrt(max(abs(complex(np.mean(errors**2)) / power) ** 2 - 3 / len(errors), 0.0))


def variance_of_mean(series: Complexes) -> tuple[float, float]:
    """The variance of a series' mean, and its degrees of freedom, though neighbours correlate.

    The mean is the series' content at zero frequency, so its error is like the content of the
    slowest cosines. Faster ones are counted in, octave by octave, while they look like the same
    noise. ``std / sqrt(n)`` would be too small near a resonance and too large under mains hum.
    """
    count = len(series)
    errors = series - series.mean()
    mirrored = np.fft.fft(np.concatenate((errors, errors[::-1])))
    power = np.abs(mirrored[1:count]) ** 2 / (2 * count**2)
    used = min(4, max(1, count // 3))
    while 2 * used <= min(count // 5, 64):
        spread = math.exp(1.6 * math.sqrt(2 / used))
        slow, fast = power[:used].mean(), power[used : 2 * used].mean()
        if not slow / spread <= fast <= slow * spread**3:
            break
        used *= 2
    variance, dof = float(power[:used].mean()), 2.0 * used
    if (radius := _radius_in_slow_noise(power[: min(count // 2, 40)])) > radius95(variance, dof):
        variance = variance_of(radius, dof)
    return variance, dof


def _radius_in_slow_noise(power: Floats) -> float:
    """The mean's 95 % radius if the power clearly rises towards zero frequency; else 0.

    Noise in a narrow band at 1x is still rising where the recording's length cuts the view off.
    So bands of many widths and heights are weighed by how well they explain the cosines.
    """
    if len(power) < 6 or not power.min() > 0:
        return 0.0
    widths, heights = (grid.reshape(-1, 1) for grid in np.meshgrid(_WIDTHS, _HEIGHTS))
    shapes = 1 + heights / (1 + (np.arange(1, len(power) + 1) / widths) ** 2)
    levels = np.mean(power / shapes, axis=1)
    evidence = -len(power) * np.log(levels / power.mean()) - np.log(shapes).sum(axis=1)
    if evidence.max() < 5:
        return 0.0
    chances = np.exp(evidence - evidence.max())
    variances = levels * (1 + heights[:, 0])
    radii = np.sqrt(np.geomspace(variances.min(), 6 * variances.max(), 200))
    outside = (1 + radii[:, None] ** 2 / (len(power) * variances)) ** -len(power) @ chances
    return float(np.interp(-0.05, -outside / chances.sum(), radii))
